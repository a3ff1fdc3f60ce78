"""The settings of a user's own method, which is a Python function or any program."""

import contextlib
import hashlib
import inspect
import json
import shlex
import shutil
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from baselines.adapters.command import FILES, OF_CONTEXT, placeholders
from baselines.adapters.function import load_function
from baselines.protocol import ALL_DATA
from experiments.config.method_config import COMMON_KEYS, MethodConfig
from experiments.config.sources import digest_of, local_sources
from glide.errors import InputError, unknown
from glide.files.thresholds import RETURNS
from glide.metrics.evaluation import check_threshold
from glide.runtime.checks import check_choice

OWN_KEYS = ("returns", "edge_threshold", "data", "requires", "version", "takes_gaps")


def is_own(entries: dict[str, Any]) -> bool:
    return "function" in entries or "command" in entries


def anchored(entries: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The files of a function or command are looked for beside its YAML, then in the working directory."""
    if "command" in entries:
        program, *arguments = _words(entries["command"])
        # As in a shell, a program without a folder is one on the PATH.
        program = program if "/" not in program and shutil.which(program) else _found(program, folder) or program
        entries = entries | {"command": [program, *(_found(word, folder) or word for word in arguments)]}
    if "function" in entries:
        place, _, function = str(entries["function"]).rpartition(":")
        if not (place and function):
            raise InputError(f"function must be file.py:name or module:name, not {entries['function']!r}.")
        if file := _found(place if place.endswith(".py") else f"{place.replace('.', '/')}.py", folder):
            entries = entries | {"function": f"{Path(file).resolve()}:{function}"}
    return entries


def relocated(entries: dict[str, Any], places: Mapping[str, str]) -> dict[str, Any]:
    """For entries that are `anchored`: each file that has a new place among these is named by that."""
    if "command" in entries:
        entries = entries | {"command": [places.get(word, word) for word in entries["command"]]}
    if "function" in entries:
        place, _, function = entries["function"].rpartition(":")
        entries = entries | {"function": f"{places.get(place, place)}:{function}"}
    return entries


def _found(name: str, folder: Path) -> str | None:
    """Links are not followed, since a program such as a virtual environment's Python depends on where it lies."""
    for base in (folder, Path()):
        with contextlib.suppress(OSError, RuntimeError):  # a word may be too long for a path, or start with a tilde
            if (path := base / Path(name).expanduser()).is_file():
                return str(path.absolute())
    return None


def _words(command: Any) -> list[str]:
    try:
        words = shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"Cannot split the command {command!r}: {str(error).lower()}. Mend its quotes.") from None
    if not words or not isinstance(words, list) or any(isinstance(word, dict | list) for word in words):
        raise InputError("command must be a line such as 'Rscript mine.R {table} {graph}', or a list of quoted words.")
    return [str(word) for word in words]


def configure_own(
    config: MethodConfig, entries: dict[str, Any], given: dict[str, Any], changed: set[str]
) -> MethodConfig:
    def listed(key: str, default: tuple[str, ...]) -> tuple[str, ...]:
        value = entries.get(key, default)
        return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)

    if "function" in entries and "command" in entries:
        raise InputError(f"The method {config.name!r} has both a function and a command. Keep one.")
    parameters = json.loads(json.dumps(given, default=str))
    shown = parameters | {"edge_threshold": entries.get("edge_threshold")}
    config = replace(
        config,
        function=entries.get("function", ""),
        command=tuple(entries.get("command", ())),
        returns=entries.get("returns", "dag"),
        edge_threshold=_threshold(config.name, entries.get("edge_threshold")),
        parameters=parameters,
        changed={key: shown[key] for key in sorted(changed & shown.keys())},
        data=listed("data", ALL_DATA),
        requires=listed("requires", ()),
        takes_gaps=entries.get("takes_gaps", False),
    )
    check_choice(f"method.{config.name}.returns", config.returns, RETURNS)
    for kind in config.data:
        check_choice(f"method.{config.name}.data", kind, ALL_DATA)
    files = _files_of_command(config) if config.command else _files_of_function(config)
    # An edit to the code in its files is a new version, whose runs are done anew. Moving them is not.
    words = [Path(word).name if Path(word) in files else word for word in config.command]
    stated = f"{entries.get('version', '')}:{config.function.rpartition(':')[2] or words}:{config.returns}".encode()
    stated += b":gaps" * config.takes_gaps
    stated += f":{config.edge_threshold}".encode() * (config.edge_threshold is not None)
    digests = {str(path): digest_of(path) for path in files}
    return replace(
        config,
        data=ALL_DATA if config.normal_scores else config.data,
        sources=tuple(digests.items()),
        version=hashlib.sha256(stated + "".join(digests.values()).encode()).hexdigest()[:8],
        former_version=hashlib.sha256(stated + b"".join(path.read_bytes() for path in files)).hexdigest()[:8],
        definition=json.loads(json.dumps({key: entries[key] for key in entries if key not in given}, default=str)),
    )


def _threshold(name: str, given: Any) -> float | None:
    with contextlib.suppress(ValueError):  # YAML reads 1e-3 as text
        given = float(given) if type(given) in (int, str) else given
    check_threshold(f"method.{name}.edge_threshold", given)
    return given


def _files_of_function(config: MethodConfig) -> list[Path]:
    """Its file, and the neighbours that it imports. The function is checked on the way."""
    if config.missing_library():
        return []
    try:
        with contextlib.redirect_stdout(sys.stderr):
            function = load_function(config.function)
        accepted = inspect.signature(function).parameters
    except Exception as error:
        raise InputError(f"Cannot load {config.function} for the method {config.name!r}: {error}") from None
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in accepted.values()):
        for key in config.parameters.keys() - accepted.keys():
            raise unknown(f"parameter of {config.name}:", key, [*list(accepted)[1:], *COMMON_KEYS, *OWN_KEYS])
    file = getattr(inspect.getmodule(function), "__file__", None)
    return local_sources(Path(file)) if file else []


def _files_of_command(config: MethodConfig) -> list[Path]:
    """The files that it names. The command is checked on the way."""
    used, name = placeholders(config.command), config.name
    if not shutil.which(config.command[0]):
        raise InputError(f"Cannot run {config.command[0]!r} for the method {name!r}. Install it, or give its path.")
    for key in sorted(used - {*FILES, *OF_CONTEXT, *config.parameters}):
        raise InputError(
            f"The command of {name!r} has {{{key}}}, which has no value. Set method.{name}.{key}, or write "
            f"{{{{{key}}}}} to pass the braces on."
        )
    for key in sorted(config.parameters.keys() & set(FILES)):
        raise InputError(f"{{{key}}} is a file that the harness makes, so method.{name}.{key} needs another name.")
    for key in sorted({"table", "graph", *config.parameters} - used):
        raise InputError(f"The command of {name!r} does not use {key}. Write {{{key}}} where the program takes it.")
    for key in sorted(used & {"sites", "targets"}):
        if not (config.targets or getattr(config, key)):
            raise InputError(f"The command of {name!r} has {{{key}}}. Set method.{name}.{key}=true, which marks it so.")
    return [Path(word) for word in config.command if _found(word, Path()) == word]
