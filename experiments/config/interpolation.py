"""Fills in the interpolations that OmegaConf cannot, since neither Hydra's own config nor the methods are in ours."""

import os
import re
from collections.abc import Sequence
from typing import Any

from experiments.config.arguments import split
from experiments.config.catalogue import group_files, read_yaml

_OF_HYDRA = re.compile(r"\$\{hydra[:.]([\w.]+)\}")
_OF_METHOD = re.compile(r"\$\{(method\.(\w+)\.(\w+))\}")
_DEFAULT_GROUPS = {"budget": "paper", "launcher": "local"}


def with_job(arguments: Sequence[str], number: int) -> list[str]:
    """The arguments of one command of a multirun, which then give the same folder when they are run alone."""
    overrides = [argument for argument in arguments if "out" not in split([argument]).settings and "${" not in argument]
    known = {"job.num": number, "job.id": number, "job.override_dirname": ",".join(sorted(overrides))}
    return [_OF_HYDRA.sub(lambda match: str(known.get(match[1], match[0])), argument) for argument in arguments]


def filled(text: str, groups: dict[str, str], typed: dict[str, Any], stated: Any, config_dir: str | None) -> str:
    """A method's parameter is the one that was `typed`, or that the experiment has `stated`, or else its default."""
    known = {f"runtime.choices.{group}": choice for group, choice in (_DEFAULT_GROUPS | groups).items()}
    known["runtime.cwd"] = os.getcwd()

    def parameter(match: re.Match[str]) -> str:
        key, name, entry = match.groups()
        files = group_files("method", config_dir)
        while key not in typed and name:
            entries = (read_yaml(files[name]) if name in files else {}) | dict(stated.get(name, {}))
            if entry in entries:
                return str(entries[entry])
            files.pop(name, None)
            name = entries.get("base") if entries.get("base") in files else None
        return str(typed.get(key, match[0]))

    return _OF_METHOD.sub(parameter, _OF_HYDRA.sub(lambda match: known.get(match[1], match[0]), text))
