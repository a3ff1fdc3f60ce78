"""From a name to its entries: its YAML or the one that it is based on, the experiment's changes, the command line's."""

from collections.abc import Mapping
from dataclasses import MISSING
from pathlib import Path
from typing import Any

import conf
from experiments.config.catalogue import group_files, read_yaml
from experiments.config.method_config import DEFINING_KEYS, TUNING_KEYS
from experiments.config.user_functions import anchored
from glide.errors import InputError, unknown

Settings = Mapping[str, Mapping[str, Any]]  # by a name, and then by a key


class Definitions:
    """Of one config group, such as `method`."""

    def __init__(self, group: str, in_experiment: Settings, typed: Settings, config_dir: str | None) -> None:
        for name, entries in in_experiment.items():
            if not isinstance(entries, Mapping):
                raise InputError(f"{group}.{name} should hold settings, as in {group}.{name}.label=Mine.")
        self._group, self._in_experiment, self._typed = group, in_experiment, typed
        self._files = group_files(group, config_dir)
        self.names = {*self._files, *(name for name in (*in_experiment, *typed) if _defines(self._changes(name)))}

    def entries(self, name: str) -> dict[str, Any]:
        if name in self._files and _defines(self._changes(name)):
            raise InputError(f"{name!r} is already a {self._group}. Give yours another name.")
        changes = {key: value for key, value in anchored(self._changes(name), Path()).items() if key != "base"}
        return _changed_by(self._defined(name), changes)

    def changed(self, name: str) -> set[str]:
        """The keys whose values differ from those with which it was defined."""
        return _differing(self.entries(name), self._defined(name))

    def set_by_user(self, name: str) -> set[str]:
        """The keys whose values differ from those of the nearest built-in definition on which it is based."""
        return _differing(self.entries(name), self._built_in(name))

    def _changes(self, name: str) -> dict[str, Any]:
        return {**self._in_experiment.get(name, {}), **self._typed.get(name, {})}

    def _defined(self, name: str, seen: tuple[str, ...] = ()) -> dict[str, Any]:
        if name not in self.names:
            raise unknown(self._group, name, self.names)
        if name in seen:
            raise InputError(f"The {self._group} {name!r} is its own base. Base it on another.")
        if name in self._files:
            stated = anchored(read_yaml(self._files[name]), self._files[name].parent)
        else:
            in_experiment = self._in_experiment.get(name, {})
            stated = anchored(dict(in_experiment) if _defines(in_experiment) else self._changes(name), Path())
        base = self._defined(str(stated.pop("base")), (*seen, name)) if "base" in stated else {}
        return _changed_by({key: value for key, value in base.items() if key != "role"} | {"label": name}, stated)

    def _built_in(self, name: str) -> dict[str, Any]:
        if name in self._files and self._files[name].is_relative_to(conf.FOLDER):
            return self._defined(name)
        base = (read_yaml(self._files[name]) if name in self._files else self._changes(name)).get("base")
        return self._built_in(str(base)) if base else {}


def _changed_by(entries: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A new way of tuning takes the place of the old one, whichever of the two keys each has."""
    retunes = not changes.keys().isdisjoint(TUNING_KEYS)
    return {key: value for key, value in entries.items() if not (retunes and key in TUNING_KEYS)} | changes


def _defines(entries: Mapping[str, Any]) -> bool:
    return not entries.keys().isdisjoint(DEFINING_KEYS)


def _differing(entries: Mapping[str, Any], usual: Mapping[str, Any]) -> set[str]:
    return {key for key, value in entries.items() if value != usual.get(key, MISSING)}
