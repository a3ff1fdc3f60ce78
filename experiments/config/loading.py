"""Hydra's composition, with short messages in place of its own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, cast

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

import conf
from experiments.config.catalogue import group_files, read_yaml, user_folder
from experiments.config.schema import Config, Grid, Launcher
from glide.errors import InputError, unknown

_GROUPS = ("experiment", "budget", "launcher")
_GRID_KEYS = [f"grid.{field.name}" for field in fields(Grid)]
_KEYS = {*_GROUPS, *_GRID_KEYS, *(f"launcher.{field.name}" for field in fields(Launcher))}
_KEYS |= {field.name for field in fields(Config)} - {"grid", "method"}
_LISTS = ("methods", "metrics", "figure_metrics", "largest_only", *_GRID_KEYS)
# Taken as typed: paths and labels may hold characters that mean something to Hydra.
_VERBATIM = ("out", "config_dir")
_VERBATIM_OF_METHOD = ("function", "label")


@dataclass(frozen=True)
class Experiment:
    name: str
    config: Config
    typed: frozenset[str]  # the keys given on the command line, which beat the experiment's cases and the budget
    method_overrides: dict[str, dict[str, Any]]

    @property
    def substitutes(self) -> dict[str, str | None]:
        """A method that is named on the command line is never replaced."""
        names = [] if "methods" in self.typed else self.config.methods
        return {name: other for name, other in self.config.substitutes.items() if name in names}


def load(arguments: Sequence[str]) -> tuple[Experiment, list[Experiment]]:
    """The experiment that was named, and those to run: itself, or the ones that it includes."""
    overrides = _split(arguments)
    if "experiment" not in overrides:
        names = ", ".join(group_files("experiment", overrides.get("config_dir")))
        raise InputError(f"Name an experiment, as in experiment=demo. Choices: {names}.")
    named = _compose(overrides)
    return named, [_compose(overrides | {"experiment": name}) for name in named.config.include] or [named]


def _split(arguments: Sequence[str]) -> dict[str, str]:
    overrides = {}
    for argument in arguments:
        key, has_value, value = argument.lstrip("+").partition("=")
        if not has_value or not value:
            raise InputError(f"Cannot read {argument!r}. Write settings as key=value, such as experiment=demo.")
        if key not in _KEYS and not (key.startswith("method.") and key.count(".") >= 2):
            raise unknown("key", key, _KEYS)
        if key in _LISTS and not value.startswith("[") and value != "null":
            value = f"[{value}]"
        overrides[key] = _quoted_list(value) if key == "grid.dataset" else value
    return overrides


def _quoted_list(text: str) -> str:
    """A path may hold brackets, accents and other characters that Hydra reads only within quotes."""
    if not text.startswith("[") or not text.endswith("]") or re.search(r"""[\[,]\s*['"]""", text):
        return text
    items = (item.strip().replace("'", "\\'").replace("${", "\\${") for item in text[1:-1].split(","))
    return "[" + ",".join(f"'{item}'" for item in items if item) + "]"


def _compose(overrides: dict[str, str]) -> Experiment:
    config_dir = overrides.get("config_dir")
    for group in _GROUPS:
        if group in overrides:
            files = group_files(group, config_dir)
            if overrides[group] not in files:
                raise unknown(group, overrides[group], files)
            _check_keys(read_yaml(files[overrides[group]]), "launcher." if group == "launcher" else "")

    for_hydra = []
    for key, text in overrides.items():
        if not key.startswith("method.") and key not in _VERBATIM:
            _value(key, text)
            for_hydra.append(f"{key}={text}")
    if user_folder(config_dir).is_dir():
        escaped = str(user_folder(config_dir)).replace("'", "\\'")
        for_hydra.append(f"hydra.searchpath=['file://{escaped}']")

    ConfigStore.instance().store(name="glide_bench_schema", node=Config)
    try:
        with initialize_config_dir(str(conf.FOLDER), version_base="1.3"):
            config = cast(Config, OmegaConf.to_object(compose("config", for_hydra)))
    except (HydraException, OmegaConfBaseException) as error:
        cause = error.__cause__ or error
        place = getattr(cause, "full_key", None) or "the configuration"
        hint = "" if place != "the configuration" else " An experiment's YAML starts with `# @package _global_`."
        raise InputError(f"Cannot use {place}: {str(cause).splitlines()[0].rstrip('.')}.{hint}") from None
    config.out, config.config_dir = overrides.get("out", config.out), config_dir
    config.check()
    of_methods = method_overrides([f"{key}={text}" for key, text in overrides.items()])
    return Experiment(overrides["experiment"], config, frozenset(overrides), of_methods)


def method_overrides(arguments: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each `method.NAME.KEY=VALUE`, by name and key. These stay out of Hydra, which knows no user's methods."""
    found: dict[str, dict[str, Any]] = {}
    for key, text in _split(arguments).items():
        if key.startswith("method."):
            name, _, parameter = key.removeprefix("method.").rpartition(".")
            found.setdefault(name, {})[parameter] = text if parameter in _VERBATIM_OF_METHOD else _value(key, text)
    return found


def _check_keys(content: dict[str, Any], prefix: str) -> None:
    for key, value in content.items():
        if key in ("grid", "launcher") and isinstance(value, dict):
            _check_keys(value, f"{key}.")
        elif f"{prefix}{key}" not in _KEYS and key not in ("defaults", "method"):
            raise unknown("key", f"{prefix}{key}", _KEYS)


def _value(key: str, text: str) -> Any:
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        raise InputError(f"Cannot read {key}={text}. Lists look like [a,b]; put other text in quotes.") from None
    if override.is_sweep_override():
        raise InputError(f"Cannot read {key}={text}. Give one value, or a list such as [{text}] where one is allowed.")
    return override.value()
