"""The YAML files of each config group: ours, and those in the user's own folder. Light enough for `list`."""

from pathlib import Path
from typing import Any

import yaml

import conf
from glide.errors import InputError
from glide.files.nested import check_yaml

USER_FOLDER = "conf"  # in the working directory, unless `config_dir` says otherwise


def user_folder(config_dir: str | None) -> Path:
    if config_dir is not None and not Path(config_dir).expanduser().is_dir():
        raise InputError(f"config_dir={config_dir} is not a folder. It should hold method/ or experiment/.")
    return Path(config_dir or USER_FOLDER).expanduser().resolve()


def group_files(group: str, config_dir: str | None = None) -> dict[str, Path]:
    ours = {path.stem: path for path in sorted((conf.FOLDER / group).glob("*.yaml"))}
    for path in sorted((user_folder(config_dir) / group).glob("*.yaml")):
        if ours.setdefault(path.stem, path).read_bytes() != path.read_bytes():
            raise InputError(f"{path} has the name of a built-in {group}. Rename it.")
    return ours


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        check_yaml(text := path.read_bytes(), path)
        content = yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} should hold lines of `key: value`.")
    return content
