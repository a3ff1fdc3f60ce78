"""The file of `--config-name`, which may be the saved config of an earlier command."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from experiments.config.arguments import FUNCTION_GROUPS, GROUPS, KEYS
from experiments.config.catalogue import read_yaml, user_folder
from glide.errors import InputError, unknown

Layer = dict[str, Any]  # values by dotted key
SAVED, RESULTS = ".hydra", "${results}"  # the folder of saved configs, and their word for the folder that holds that
TABLE = "table:"  # and for a table that has no copy there, before its hash and the path that it had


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
        values = {"config_dir": str(path.parent)} | flattened(content)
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
        return {key: _with_results(item, results) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_results(item, results) for item in value]
    if isinstance(value, str) and (table := re.fullmatch(rf"{TABLE}(\w{{12}}):(.+)", value)):
        from datagen.finding_tables import find_table  # slow to import

        return str(find_table(table[1], Path(table[2]).name, results, [Path(table[2])]) or table[2])
    return f"{results}{value.removeprefix(RESULTS)}" if isinstance(value, str) and value.startswith(RESULTS) else value


def flattened(content: dict[str, Any], prefix: str = "") -> Layer:
    values: Layer = {}
    for key, value in content.items():
        if key in ("grid", "launcher") and isinstance(value, dict) and not prefix:
            values |= flattened(value, f"{key}.")
        elif f"{prefix}{key}" in KEYS or key in FUNCTION_GROUPS:
            values[f"{prefix}{key}"] = value
        elif key != "defaults":
            raise unknown("key", f"{prefix}{key}", KEYS)
    return values
