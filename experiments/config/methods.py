"""From a method's name to what will run: its YAML, the experiment's changes, then the command line's."""

import contextlib
import hashlib
import inspect
import json
import sys
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

from baselines.adapters.function import as_method, load_function
from baselines.adapters.preparation import prepared
from baselines.protocol import ADDED, ALL_DATA, Method
from experiments.config.catalogue import group_files, read_yaml
from experiments.config.sources import digest_of, local_sources
from glide.errors import InputError, unknown
from glide.runtime.checks import check_choice, check_number

Definitions = Mapping[str, Mapping[str, Any]]

_OF_ANY = (
    "base",
    "implementation",
    "function",
    "label",
    "cost",
    "cost_growth",
    "sites",
    "targets",
    "true_blankets",
    "normal_scores",
)
_OF_FUNCTIONS = ("returns", "data", "requires", "version", "takes_gaps")
_INSTALL = {name: f"pip install {name} (the extra [torch])" for name in ("torch", "dagma")}


@dataclass(frozen=True)
class MethodConfig:
    name: str
    label: str
    implementation: str = ""  # a module with a `METHOD`
    function: str = ""  # or the user's function
    study: str = ""  # or a statistic of the true graph
    parameters: dict[str, Any] = field(default_factory=dict)
    changed: dict[str, Any] = field(default_factory=dict)  # the parameters that differ from the method's definition
    version: str = "1"
    cost: float = 1.0  # rough seconds at 100 nodes and edges and 10,000 rows; cheap methods run first
    cost_growth: float = 2.0  # the power of the nodes with which that grows
    sites: bool = False
    true_blankets: bool = False
    normal_scores: bool = False  # whether it gets the normal scores of the columns in place of their values
    takes_gaps: bool = False  # of a function
    returns: str = "dag"
    data: tuple[str, ...] = ALL_DATA
    requires: tuple[str, ...] = ()
    targets: bool = False
    # The files of a user's function, each with its digest when it was planned.
    sources: tuple[tuple[str, str], ...] = ()

    def load(self) -> Method:
        if self.function:
            method = as_method(self.function, self.returns, self.data, self.requires, self.takes_gaps)
        else:
            method = import_module(self.implementation).METHOD
        return prepared(method, self.normal_scores)

    @cached_property
    def variant(self) -> tuple[str, str]:
        return self.name, repr(self.parameters)

    @property
    def uses_torch(self) -> bool:
        return "torch" in self.requires

    def edited_file(self) -> str | None:
        return next((file for file, digest in self.sources if digest_of(Path(file)) != digest), None)

    def missing_library(self) -> str | None:
        for module in (name.partition(".")[0] for name in self.requires):
            if find_spec(module) is None:
                return f"needs {module}: {_INSTALL.get(module, f'pip install {module}')}"
        return None


def resolve(
    names: list[str], in_experiment: Definitions, overrides: Definitions, folder: str | None
) -> list[MethodConfig]:
    """A parameter that is given as a list is swept: there is one result for each combination."""
    files = group_files("method", folder)
    for name, entries in in_experiment.items():
        if not isinstance(entries, Mapping):
            raise InputError(f"method.{name} should hold settings, as in method.{name}.label=Mine.")

    def defines(entries: Mapping[str, Any]) -> bool:
        return bool(entries.keys() & {"base", "implementation", "function"})

    def changes(name: str) -> dict[str, Any]:
        return {**in_experiment.get(name, {}), **overrides.get(name, {})}

    known = {*files, *(name for name in (*in_experiment, *overrides) if defines(changes(name)))}

    def definition(name: str, seen: tuple[str, ...] = ()) -> dict[str, Any]:
        if name not in known:
            raise unknown("method", name, known)
        if name in seen:
            raise InputError(f"The method {name!r} is its own base. Base it on another.")
        if name in files:
            stated = _anchored(read_yaml(files[name]), files[name].parent)
        else:
            stated = _anchored(
                dict(in_experiment[name] if defines(in_experiment.get(name, {})) else changes(name)), Path()
            )
        base = definition(str(stated.pop("base")), (*seen, name)) if "base" in stated else {}
        return base | {"label": name} | stated

    def variants(name: str) -> list[MethodConfig]:
        entries = definition(name)
        changed = {key: value for key, value in _anchored(changes(name), Path()).items() if key != "base"}
        if name in files and defines(changes(name)):
            raise InputError(f"{name!r} is already a method. Give yours another name.")
        return _configure(
            name, entries | changed, {key for key in changed if changed[key] != entries.get(key, MISSING)}
        )

    for name in overrides:
        variants(name)
    if not names:
        raise InputError("There is no method to run. Name some, as in methods=[glide,pc].")
    return [variant for name in dict.fromkeys(names) for variant in variants(name)]


def _anchored(entries: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A function's file is looked for beside its YAML, then in the working directory."""
    place, _, function = str(entries.get("function", "")).rpartition(":")
    if "function" in entries and not (place and function):
        raise InputError(f"function must be file.py:name or module:name, not {entries['function']!r}.")
    if place:
        file = place if place.endswith(".py") else f"{place.replace('.', '/')}.py"
        found = [path for base in (folder, Path()) if (path := base / Path(file).expanduser()).is_file()]
        if found:
            return entries | {"function": f"{found[0].resolve()}:{function}"}
    return entries


def _configure(name: str, entries: dict[str, Any], changed: set[str]) -> list[MethodConfig]:
    reserved = (*_OF_ANY, *(_OF_FUNCTIONS if "function" in entries else ()))
    parameters = {key: value for key, value in entries.items() if key not in reserved}
    for switch in ("sites", "targets", "true_blankets", "normal_scores", "takes_gaps"):
        check_choice(f"method.{name}.{switch}", entries.get(switch, False), (True, False))
    check_number(f"method.{name}.cost", entries.get("cost", 1), -1)
    check_number(f"method.{name}.cost_growth", entries.get("cost_growth", 2), -1, 10)
    optional = ("cost", "cost_growth", "sites", "targets", "true_blankets", "normal_scores")
    config = MethodConfig(name, str(entries["label"]), **{key: entries[key] for key in optional if key in entries})
    not_for_blankets = InputError(f"Only GLIDE can be given the true blankets, and {name!r} is not based on it.")
    if config.true_blankets and "function" in entries:
        raise not_for_blankets
    if "function" in entries:
        return [_of_function(config, entries, parameters, changed)]
    try:
        method = import_module(str(entries["implementation"])).METHOD
    except (KeyError, ImportError, AttributeError):
        raise InputError(f"The method {name!r} needs a `function: file.py:name`, or a `base` method.") from None
    if config.true_blankets and not method.takes_blankets:
        raise not_for_blankets
    if config.targets and not method.takes_targets:
        raise InputError(f"{name!r} cannot use targets. Remove its `targets`.")
    if config.sites and not config.targets and not method.takes_sites:
        raise InputError(f"{name!r} cannot use site labels. Remove its `sites`.")
    config = replace(config, implementation=entries["implementation"], version=str(method.version))
    config = replace(
        config, returns=method.returns, data=prepared(method, config.normal_scores).data, requires=method.requires
    )
    choices = [value if isinstance(value, list) and value else [value] for value in parameters.values()]
    variants = []
    for values in product(*choices):
        given = dict(zip(parameters, values, strict=True))
        checked = _checked(name, method.parameters, given)
        swept = {key for key, value in parameters.items() if isinstance(value, list)}
        shown = {key: checked.get(key, given[key]) for key in sorted(changed & given.keys() | swept)}
        variants.append(replace(config, parameters=checked, changed=shown))
    return variants


def _checked(name: str, schema: type[Any], given: dict[str, Any]) -> dict[str, Any]:
    types = {entry.name: entry.type for entry in fields(schema)}
    for key, value in given.items():
        if key not in types:
            raise unknown(f"parameter of {name}:", key, types)
        # 2 and 2.0 are one setting, and YAML reads 1e-3 as text.
        if types[key] in (float, float | None) and type(value) in (int, str):
            with contextlib.suppress(ValueError):
                given[key] = float(value)
    try:
        values = asdict(schema(**given))
    except (InputError, TypeError) as error:
        raise InputError(f"method.{name}: {error}") from None
    unused = {entry.name for entry in fields(schema) if entry.metadata == ADDED and values[entry.name] == entry.default}
    return {key: value for key, value in values.items() if key not in unused}


def _of_function(
    config: MethodConfig, entries: dict[str, Any], given: dict[str, Any], changed: set[str]
) -> MethodConfig:
    def listed(key: str, default: tuple[str, ...]) -> tuple[str, ...]:
        value = entries.get(key, default)
        return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)

    target = entries["function"]
    parameters = json.loads(json.dumps(given, default=str))
    config = replace(config, function=target, returns=entries.get("returns", "dag"), parameters=parameters)
    config = replace(config, data=listed("data", ALL_DATA), requires=listed("requires", ()))
    config = replace(config, takes_gaps=entries.get("takes_gaps", False))
    check_choice(f"method.{config.name}.returns", config.returns, ("dag", "cpdag"))
    for kind in config.data:
        check_choice(f"method.{config.name}.data", kind, ALL_DATA)
    # An edit to the function's file, or to a neighbour that it imports, is a new version, whose runs are done anew.
    source = f"{entries.get('version', '')}:{target.rpartition(':')[2]}:{config.returns}".encode()
    source += b":gaps" * config.takes_gaps
    if not config.missing_library():
        try:
            with contextlib.redirect_stdout(sys.stderr):
                function = load_function(target)
            signature = inspect.signature(function)
        except Exception as error:
            raise InputError(f"Cannot load {target} for the method {config.name!r}: {error}") from None
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
            for key in parameters.keys() - signature.parameters.keys():
                raise unknown(
                    f"parameter of {config.name}:", key, [*list(signature.parameters)[1:], *_OF_ANY, *_OF_FUNCTIONS]
                )
        file = getattr(inspect.getmodule(function), "__file__", None)
        files = local_sources(Path(file)) if file else []
        source += b"".join(path.read_bytes() for path in files)
        config = replace(config, sources=tuple((str(path), digest_of(path)) for path in files))
    shown = {key: parameters[key] for key in sorted(changed & parameters.keys())}
    config = replace(config, data=ALL_DATA) if config.normal_scores else config
    return replace(config, version=hashlib.sha256(source).hexdigest()[:8], changed=shown)
