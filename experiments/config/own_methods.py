"""The settings of a user's own method, which is a Python function or any program."""

import contextlib
import json
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from baselines.adapters.command import FILES, OF_CONTEXT, placeholders
from baselines.protocol import ALL_DATA
from experiments.config.method_config import COMMON_KEYS, MethodConfig
from experiments.user_code.digests import digest_of, is_code
from experiments.user_code.fingerprints import Code
from experiments.user_code.hosting import FunctionFailedError, HostEndedError
from experiments.user_code.inspecting import inspect_function
from experiments.user_code.tracing import Loaded
from glide.errors import InputError, unknown
from glide.files.thresholds import RETURNS
from glide.metrics.evaluation import check_threshold
from glide.runtime.checks import check_choice

OWN_KEYS = ("returns", "edge_threshold", "data", "requires", "version", "takes_gaps")
# In a saved command, this stands for the folder of the Python that runs glide-bench.
ENVIRONMENT = "<environment>"


def is_own(entries: dict[str, Any]) -> bool:
    return "function" in entries or "command" in entries


def anchored(entries: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The files of a function or command are looked for beside its YAML, then in the working directory."""
    if "command" in entries:
        program, *arguments = _words(entries["command"])
        program = program.replace(ENVIRONMENT, str(Path(sys.executable).parent))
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


def relocated(entries: dict[str, Any], place_of: Callable[[str], str]) -> dict[str, Any]:
    """For entries that are `anchored`: each file is named by its new place."""
    if "command" in entries:
        files = named_files(entries["command"])
        entries = entries | {
            "command": [place_of(word) if Path(word) in files else word for word in entries["command"]]
        }
    place, _, function = entries.get("function", "").rpartition(":")
    return entries | {"function": f"{place_of(place)}:{function}"} if Path(place).is_absolute() else entries


def named_files(command: Sequence[str]) -> list[Path]:
    """Of a command that is `anchored`."""
    return [Path(word) for word in command if _found(word, Path()) == word]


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
    loaded = _loaded_by_command(config) if config.command else _loaded_by_function(config)
    # Data files are left to each fit, which knows whether it writes them itself.
    imported = {path: digest for path, digest in loaded.files.items() if config.command or is_code(Path(path))}
    place = config.function.rpartition(":")[0]
    folder = Path(place if place.endswith(".py") else next(iter(imported), "any")).absolute().parent
    code = Code(statement_of(entries), folder, imported, loaded.libraries, planned_at=time.time())
    return replace(
        config,
        data=ALL_DATA if config.normal_scores else config.data,
        code=code,
        version=code.fingerprint,
        definition=json.loads(json.dumps({key: entries[key] for key in entries if key not in given}, default=str)),
    )


def statement_of(entries: Mapping[str, Any]) -> str:
    """All that `anchored` entries say of the method's results, apart from its parameters and where its files lie."""
    words = [Path(word).name if _found(word, Path()) == word else word for word in entries.get("command", ())]
    called = entries.get("function", "").rpartition(":")[2] or words
    parts = [entries.get("version", ""), called, entries.get("returns", "dag")]
    parts += ["gaps"] if entries.get("takes_gaps") else []
    parts += [] if entries.get("edge_threshold") is None else [float(entries["edge_threshold"])]
    return ":".join(map(str, parts))


def _threshold(name: str, given: Any) -> float | None:
    with contextlib.suppress(ValueError):  # YAML reads 1e-3 as text
        given = float(given) if type(given) in (int, str) else given
    check_threshold(f"method.{name}.edge_threshold", given)
    return given


def _loaded_by_function(config: MethodConfig) -> Loaded:
    """By its import. The function is checked on the way."""
    if config.missing_library():
        place = config.function.rpartition(":")[0]
        return Loaded({place: digest_of(Path(place))} if Path(place).is_file() else {})
    try:
        accepted, takes_any, loaded = inspect_function(config.function, config.requires)
    except (FunctionFailedError, HostEndedError) as error:
        raise InputError(f"Cannot load {config.function} for the method {config.name!r}: {error}") from None
    for key in () if takes_any else config.parameters.keys() - set(accepted):
        raise unknown(f"parameter of {config.name}:", key, [*accepted[1:], *COMMON_KEYS, *OWN_KEYS])
    return loaded


def _loaded_by_command(config: MethodConfig) -> Loaded:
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
    files, program = named_files(config.command), Path(shutil.which(config.command[0]) or "")
    # An installed program works only where it lies, so it counts as a library does.
    is_installed = program not in files or program.parent.name in ("bin", "Scripts")
    copied = {str(file): digest_of(file) for file in files if not (is_installed and file == program)}
    return Loaded(copied, {program.name: digest_of(program)[:8]} if is_installed else {})
