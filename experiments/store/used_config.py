"""Which of the user's YAML files and definitions a command uses. A results folder gets no others."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import conf
from experiments.config.catalogue import group_files, read_yaml
from experiments.config.loading import Experiment


def with_their_bases(group: str, names: Iterable[str], stated: Mapping[str, Any], config_dir: str | None) -> list[str]:
    """`stated` has the definitions that are in no file of their own."""
    files, used = group_files(group, config_dir), list(dict.fromkeys(names))
    for name in used:
        base = (read_yaml(files[name]) if name in files else stated.get(name, {})).get("base")
        used += [str(base)] if base and str(base) not in used else []
    return used


def users_files(named: Experiment, functions: Mapping[str, Iterable[str]]) -> set[Path]:
    """Those of the functions, of the groups that were chosen, and of all that these build on or include."""
    used = [*named.groups.items(), *(("experiment", name) for name in named.config.include)]
    used += [(group, name) for group, names in functions.items() for name in names]
    found = set()
    for group, name in used:
        if (path := group_files(group, named.config.config_dir).get(name)) and path not in found:
            found.add(path)
            content = read_yaml(path) if group not in functions else {}
            used += [("experiment", str(included)) for included in content.get("include") or ()]
            used += [choice for entry in content.get("defaults") or () for choice in _choices(entry, group)]
    return {path for path in found if not path.is_relative_to(conf.FOLDER)}


def _choices(entry: Any, group: str) -> list[tuple[str, str]]:
    """Of an entry of Hydra's `defaults`, such as `demo`, `/experiment/demo` or `override /budget: laptop`."""
    if isinstance(entry, dict):
        return [(str(key).rpartition("/")[2].split()[-1], str(choice)) for key, choice in entry.items()]
    folder, _, name = str(entry).rpartition("/")
    return [(folder.strip("/") or group, name.removesuffix(".yaml"))]
