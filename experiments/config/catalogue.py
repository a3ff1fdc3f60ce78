"""The YAML files of each config group: ours, and those in the user's own folder. Light enough for `list`."""

from copy import deepcopy
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import yaml

import conf
from glide.errors import InputError
from glide.files.nested import check_yaml

USER_FOLDER = "conf"  # in the working directory, unless `config_dir` says otherwise


def user_folder(config_dir: str | None) -> Path:
    if config_dir is not None and not Path(config_dir).expanduser().is_dir():
        raise InputError(
            f"config_dir={config_dir} is not a folder. It should hold method/, dataset/, metric/ or experiment/."
        )
    return Path(config_dir or USER_FOLDER).expanduser().resolve()


def group_files(group: str, config_dir: str | None = None) -> dict[str, Path]:
    ours = {path.stem: path for path in sorted((conf.FOLDER / group).glob("*.yaml"))}
    for path in sorted((user_folder(config_dir) / group).glob("*.yaml")):
        if ours.setdefault(path.stem, path).read_bytes() != path.read_bytes():
            raise InputError(f"{path} has the name of a built-in {group}. Rename it.")
    return ours


def read_yaml(path: Path) -> dict[str, Any]:
    return deepcopy(_parsed_yaml(path.read_bytes(), path))


@lru_cache(maxsize=512)
def _parsed_yaml(text: bytes, path: Path) -> dict[str, Any]:
    try:
        check_yaml(text, path)
        content = yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} should hold lines of `key: value`.")
    return content


@cache
def built_in_methods() -> dict[str, dict[str, Any]]:
    """Of the built-in methods, and of the variants that the built-in experiments define."""
    files = {path.stem: read_yaml(path) for path in conf.FOLDER.glob("method/*.yaml")}
    stated = (read_yaml(path).get("method", {}) for path in conf.FOLDER.glob("experiment/*.yaml"))
    return {name: entries for methods in stated for name, entries in methods.items() if "base" in entries} | files
