"""From the command line to each experiment's config. Hydra composes the groups, and our messages replace its own.

Later layers win: the budget, the experiment, the experiments that include it, --config-name, the command line.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any, Self, cast

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

import conf
from experiments.config.arguments import GROUPS, KEYS, Arguments, by_method, expand_sweeps, split, value_of
from experiments.config.catalogue import group_files, read_yaml, user_folder
from experiments.config.interpolation import filled, with_job
from experiments.config.schema import OF_WHOLE_COMMAND, Config
from glide.errors import InputError, unknown

Layer = dict[str, Any]  # values by dotted key

SAVED, RESULTS = ".hydra", "${results}"  # the folder of saved configs, and their word for the folder that holds that
TABLE = "table:"  # and for a table that has no copy there, before its hash and the path that it had
_NOT_PASSED_DOWN = ("title", "include", "paper_items")


@dataclass(frozen=True)
class Experiment:
    name: str
    config: Config
    typed: frozenset[str]  # the keys given on the command line, which beat the experiment's cases and the budget
    method_overrides: dict[str, dict[str, Any]]
    groups: dict[str, str] = field(default_factory=dict, compare=False)
    composed: Any = field(default=None, compare=False, repr=False)  # before its interpolations are resolved

    @property
    def substitutes(self) -> dict[str, str | None]:
        """A method that is named on the command line is never replaced."""
        more = [name for case in self.config.cases if isinstance(case, dict) for name in case.get("more_methods", ())]
        names = [] if "methods" in self.typed else [*self.config.methods, *more]
        return {name: other for name, other in self.config.substitutes.items() if name in names}


@dataclass(frozen=True)
class Primary:
    """The file of --config-name. It chooses groups under `defaults`, and without an experiment it is one itself."""

    name: str
    groups: dict[str, str]
    values: Layer
    typed: frozenset[str]

    @classmethod
    def read(cls, folder: str | None, name: str) -> Self:
        return cls._of_file(_primary_file(folder, name))

    @classmethod
    def read_all(cls, folder: str | None, name: str) -> list[Self]:
        """The saved config of a multirun stands for each of its commands."""
        return [cls._of_file(path) for path in saved_commands(_primary_file(folder, name))]

    @classmethod
    def _of_file(cls, path: Path) -> Self:
        results = next((folder.parent for folder in path.parents[:2] if folder.name == SAVED), path.parent)
        content, groups = _with_results(read_yaml(path), results), {}
        for entry in content.get("defaults") or ():
            for key, choice in entry.items() if isinstance(entry, dict) else ():
                groups[str(key).removeprefix("override ").lstrip("/")] = str(choice)
            if (
                not isinstance(entry, dict)
                and entry not in ("_self_", "config", "/config")
                or groups.keys() - set(GROUPS)
            ):
                raise InputError(f"In {path}, defaults can choose {', '.join(GROUPS)}, as in `- experiment: demo`.")
        groups |= {group: content.pop(group) for group in GROUPS if isinstance(content.get(group), str)}
        typed = content.pop("overridden", None)  # a saved config holds every key, and lists those that were typed
        name = path.stem if typed is None else str(content.pop("name", path.stem))
        content.pop("commands" if typed is not None else "", None)
        values = {"config_dir": str(path.parent)} | _flattened(content)
        return cls(name, groups, values, frozenset(values if typed is None else map(str, typed)))


def _primary_file(folder: str | None, name: str) -> Path:
    path = user_folder(folder) / (name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
    if not path.is_file():
        raise InputError(f"There is no {path}. Check --config-dir and --config-name.")
    return path


def saved_commands(config: Path) -> list[Path]:
    """The configs that this one lists, or else itself."""
    content = read_yaml(config)
    names = content.get("commands") if "overridden" in content else None
    return (
        [_primary_file(str(config.parent), f"{name}/config") for name in names] if isinstance(names, list) else [config]
    )


def _with_results(value: Any, results: Path) -> Any:
    if isinstance(value, dict):
        return {key: _with_results(own, results) for key, own in value.items()}
    if isinstance(value, list):
        return [_with_results(own, results) for own in value]
    if isinstance(value, str) and (table := re.fullmatch(rf"{TABLE}(\w{{12}}):(.+)", value)):
        from datagen.finding_tables import find_table  # slow to import

        return str(find_table(table[1], Path(table[2]).name, results, [Path(table[2])]) or table[2])
    return f"{results}{value.removeprefix(RESULTS)}" if isinstance(value, str) and value.startswith(RESULTS) else value


def commands_of(
    overrides: Sequence[str], multirun: bool, config_dir: str | None, config_name: str | None
) -> list[tuple[list[str], Primary | None]]:
    """The arguments and the primary config of each command that a command line stands for."""
    arguments = [*[f"config_dir={config_dir}"] * (bool(config_dir) and not config_name), *overrides]
    primaries: Sequence[Primary | None] = Primary.read_all(config_dir, config_name) if config_name else [None]
    combinations = product(expand_sweeps(arguments) if multirun else [arguments], primaries)
    return [(with_job(own, job), primary) for job, (own, primary) in enumerate(combinations)]


def load(arguments: Sequence[str], primary: Primary | None = None) -> tuple[Experiment, list[Experiment]]:
    """The experiment that was named, and those to run: itself, or the ones that it includes."""
    given, file = split(arguments), primary or Primary("", {}, {}, frozenset())
    groups = file.groups | {group: given.settings.pop(group) for group in GROUPS if group in given.settings}
    groups = {group: choice for group, choice in groups.items() if group not in given.deleted}
    typed = {key: value_of(key, text) for key, text in given.settings.items()}
    config_dir = typed.get("config_dir", file.values.get("config_dir"))
    if "experiment" not in groups and not primary:
        names = ", ".join(group_files("experiment", config_dir))
        raise InputError(f"Name an experiment, as in experiment=demo. Choices: {names}.")
    # The saved settings of one launcher are not those of another.
    saved = {
        key: value
        for key, value in file.values.items()
        if groups.get("launcher") == file.groups.get("launcher") or key in file.typed or not key.startswith("launcher.")
    }
    top = {key: value for key, value in saved.items() if key in file.typed} | typed
    named = _compose(groups, saved, top, given, config_dir)
    named = replace(named, name=groups.get("experiment", file.name))
    named.config.launcher.check_is_used()
    for key in given.added:
        if f"${{{key}}}" not in OmegaConf.to_yaml(named.composed) + repr(typed):
            raise unknown("key", key, KEYS)

    def included(including: Experiment, above: Layer, path: tuple[str, ...]) -> Iterator[Experiment]:
        if not including.config.include:
            yield including
            return
        # An experiment that is told on the command line to include others is no more than a name for the command.
        above = above if "include" in top and including is named else _stated_by(including, config_dir) | above
        for name in including.config.include:
            if name in path["include" in top :]:
                raise InputError(
                    f"The experiment {name!r} includes itself. Take it out of the `include` of {path[-1]!r}."
                )
            passed = {key: value for key, value in top.items() if key != "include"}
            inner = _compose(groups | {"experiment": name}, above, passed, given, config_dir)
            inner = replace(inner, typed=inner.typed | above.keys() - {"methods"})
            _check_agrees(inner, named, config_dir)
            yield from included(inner, above, (*path, name))

    return named, list(included(named, {}, (named.name,)))


def _stated_by(experiment: Experiment, config_dir: str | None) -> Layer:
    """The settings that its own file states, or one that it builds on."""
    files, waiting = group_files("experiment", config_dir), [experiment.name]
    keys: Layer = {}
    for name in waiting:
        content = read_yaml(files[name]) if name in files else {}
        bases = (str(entry).rpartition("/")[2] for entry in content.get("defaults") or ())
        waiting += [base for base in bases if base not in waiting]
        keys = _flattened(content) | keys
    return {key: value for key, value in keys.items() if key not in _NOT_PASSED_DOWN}


def _check_agrees(inner: Experiment, named: Experiment, config_dir: str | None) -> None:
    for key in {key.partition(".")[0] for key in _stated_by(inner, config_dir)} & set(OF_WHOLE_COMMAND):
        if getattr(inner.config, key) != getattr(named.config, key):
            raise InputError(
                f"{inner.name} sets {key}, which holds for a whole command. Set it in {named.name} or on the "
                "command line."
            )


def _flattened(content: dict[str, Any], prefix: str = "") -> Layer:
    values: Layer = {}
    for key, value in content.items():
        if key in ("grid", "launcher") and isinstance(value, dict) and not prefix:
            values |= _flattened(value, f"{key}.")
        elif f"{prefix}{key}" in KEYS or key == "method":
            values[f"{prefix}{key}"] = value
        elif key != "defaults":
            raise unknown("key", f"{prefix}{key}", KEYS)
    return values


def _compose(
    groups: dict[str, str], below: Layer, typed: Layer, given: Arguments, config_dir: str | None
) -> Experiment:
    for group, choice in groups.items():
        files = group_files(group, config_dir)
        if choice not in files:
            raise unknown(group, choice, files)
        _flattened(read_yaml(files[choice]), "launcher." if group == "launcher" else "")
    for_hydra = [f"{group}={choice}" for group, choice in groups.items()] + ["~experiment"] * (
        "experiment" not in groups
    )
    if user_folder(config_dir).is_dir():
        escaped = str(user_folder(config_dir)).replace("'", "\\'")
        for_hydra.append(f"hydra.searchpath=['file://{escaped}']")

    ConfigStore.instance().store(name="glide_bench_schema", node=Config)
    with _with_short_messages(), initialize_config_dir(str(conf.FOLDER), version_base="1.3"):
        composed = compose("config", for_hydra)
        for key, text in given.added.items():
            OmegaConf.update(composed, key, value_of(key, text), force_add=True)
        for key, value in below.items():
            OmegaConf.update(composed, key, value, force_add=True)
        for key in given.deleted:
            _delete(composed, key)
        for key, value in typed.items():
            if not key.startswith("method."):
                OmegaConf.update(composed, key, value, force_add=True)
        raw = cast(dict[str, Any], OmegaConf.to_container(composed))
        for key, value in raw.items():
            if isinstance(value, str) and "${" in value:
                OmegaConf.update(composed, key, filled(value, groups, typed, raw["method"], config_dir))
        config = cast(Config, OmegaConf.to_object(composed))
        of_methods = by_method(
            {key: _resolved(key, value, composed) for key, value in typed.items() if key.startswith("method.")}
        )
    config.config_dir = config_dir
    config.check()
    return Experiment(
        groups.get("experiment", ""),
        config,
        frozenset([*typed, *groups, *set(given.deleted) & {"time_limit"}]),
        of_methods,
        groups,
        composed,
    )


@contextmanager
def _with_short_messages() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        cause = error.__cause__ or error
        place = getattr(cause, "full_key", None) or getattr(error, "full_key", None) or "the configuration"
        hint = "" if place != "the configuration" else " An experiment's YAML starts with `# @package _global_`."
        raise InputError(f"Cannot use {place}: {str(cause).splitlines()[0].rstrip('.')}.{hint}") from None


def _resolved(key: str, value: Any, composed: DictConfig) -> Any:
    if "${" not in repr(value) or key.endswith(".label"):
        return value
    return OmegaConf.to_container(OmegaConf.create([value], parent=composed), resolve=True)[0]  # type: ignore[index]


def _delete(composed: DictConfig, key: str) -> None:
    """An entry of a mapping goes. Any other key gets the value that it has when nothing sets it."""
    holder, _, entry = key.rpartition(".")
    if key in KEYS or key == "method":
        if key not in GROUPS:
            default = OmegaConf.select(OmegaConf.structured(Config), key)
            OmegaConf.update(composed, key, default, merge=False, force_add=True)
    elif entry in (mapping := OmegaConf.select(composed, holder) or {}):
        OmegaConf.update(
            composed, holder, {name: mapping[name] for name in mapping if name != entry}, merge=False, force_add=True
        )
    else:
        raise InputError(f"~{key} deletes nothing, since the experiment does not set it. Leave it out.")


def content_of(experiment: Experiment, resolve: bool) -> dict[str, Any]:
    """The whole config, with the methods' settings that were typed."""
    content = cast(dict[str, Any], OmegaConf.to_container(experiment.composed, resolve=resolve))
    for name, entries in experiment.method_overrides.items():
        content["method"][name] = content["method"].get(name, {}) | entries
    return content


def shown(experiment: Experiment, resolve: bool) -> str:
    return yaml.safe_dump(content_of(experiment, resolve), sort_keys=False, allow_unicode=True, default_flow_style=None)
