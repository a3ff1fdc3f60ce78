"""A user's simulator: from its name or its function in `grid.dataset` to the cases that its parameters span."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from datagen.sources import SOURCES
from datagen.sources.simulated import Simulation
from datagen.spec import SIMULATED, SIZES, DataSpec
from experiments.config.definitions import Definitions
from experiments.config.schema import Config
from experiments.config.user_functions import as_number, user_function
from experiments.user_code.functions import HostedFunction, UserFunction
from glide.errors import InputError
from glide.runtime.checks import check_choice

_hosted: dict[object, HostedFunction] = {}  # that of the latest plan's simulator


@dataclass(frozen=True)
class UserSimulator:
    function: UserFunction
    axes: dict[str, list[Any]]  # the values of each parameter

    @property
    def sizes(self) -> list[str]:
        return [size for size in SIZES if size in self.function.accepted]

    @property
    def has_hidden_nodes(self) -> bool:
        return bool(self.function.definition.get("hidden_nodes"))

    def hosted(self) -> HostedFunction:
        if (key := (self.function.target, self.function.code.planned_at)) not in _hosted:
            while _hosted:
                _hosted.popitem()[1].close()
            _hosted[key] = HostedFunction(self.function)
        return _hosted[key]

    def simulate(self, arguments: dict[str, Any], seed: int) -> Simulation:
        (table, truth, has_names), code = self.hosted().call(self.function.name, arguments, seed)
        return Simulation(table, truth, has_names, code)

    def cases(self) -> Iterator[DataSpec]:
        """Without their sizes."""
        for values in product(*self.axes.values()):
            given = json.dumps(dict(zip(self.axes, values, strict=True)), sort_keys=True) if values else ""
            yield DataSpec(
                self.function.name, SIMULATED, origin=self.function.version, dataset_parameters=given, model=self
            )

    def with_version(self, version: str) -> "UserSimulator":
        return replace(self, function=replace(self.function, version=version))


def is_function(word: str) -> bool:
    return bool(re.fullmatch(r"(.+\.py|[\w.]+):[^\W\d]\w*", word)) and not Path(word).exists()


def simulators_of(config: Config) -> dict[str, UserSimulator]:
    """By the words that stand for them in the grid and in the cases."""
    grids = [vars(config.grid), *(case for case in config.cases if isinstance(case, dict))]
    listed = (grid.get("dataset") for grid in grids)
    words = list(dict.fromkeys(str(word) for values in listed if isinstance(values, list) for word in values))
    for word in (word for word in words if word.endswith(".py")):
        raise InputError(f"{word} needs the name of its function, as in grid.dataset=[{word}:simulate].")
    defined = Definitions("dataset", config.dataset, {}, config.config_dir).names
    if not defined and not config.dataset and not any(map(is_function, words)):
        return {}
    built_in = {name for source in SOURCES for name in source.names()}
    for name in sorted(defined & built_in):
        raise InputError(f"{name!r} is already a data set. Give your simulator another name.")
    names = {word: word for word in words if word in defined}
    inline = {word: word.rpartition(":")[2] for word in words if is_function(word)}
    for word, name in inline.items():
        is_taken = name in built_in | defined or list(inline.values()).count(name) > 1
        names[word] = f"{Path(word.rpartition(':')[0]).stem}_{name}" if is_taken else name
    if len(set(names.values())) < len(names):
        raise InputError("Two simulators have the same file name and function. Name them in conf/dataset/NAME.yaml.")
    for name in sorted(config.dataset.keys() - {*names.values(), *defined}):
        raise InputError(
            f"dataset.{name} is set, and {name} is not one of your simulators in grid.dataset. Our own data takes its "
            f"settings from the grid, and its name from labels.{name}."
        )
    typed = {names[word]: {"function": word} for word in inline}
    definitions = Definitions("dataset", config.dataset, typed, config.config_dir)
    return {word: configure_simulator(name, definitions.entries(name)) for word, name in names.items()}


def configure_simulator(name: str, entries: Mapping[str, Any]) -> UserSimulator:
    """A parameter that is given as a list is an axis of the grid."""
    check_choice(f"dataset.{name}.hidden_nodes", entries.get("hidden_nodes", False), (True, False))
    for key in sorted(entries.keys() & {*SIZES, "seed"}):
        setting = "seeds" if key == "seed" else f"grid.{key}"
        raise InputError(f"The simulator {name!r} gets its {key} from {setting}. Set that in place of its own `{key}`.")
    function, parameters = user_function("dataset", name, entries, ("hidden_nodes",))
    axes = {key: value if isinstance(value, list) and value else [value] for key, value in parameters.items()}
    return UserSimulator(function, {key: list(map(as_number, values)) for key, values in axes.items()})
