"""A user's function or program with its YAML: where its files lie, what it loads, and its fingerprint.

Nothing here is particular to methods.
"""

import contextlib
import json
import re
import shlex
import shutil
import sys
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.user_code.digests import is_code
from experiments.user_code.fingerprints import Code
from experiments.user_code.functions import UserFunction
from experiments.user_code.hosting import FunctionFailedError, HostEndedError
from experiments.user_code.inspecting import inspect_function
from experiments.user_code.tracing import Loaded
from glide.errors import InputError, unknown

# In a saved command, this stands for the folder of the Python that runs glide-bench.
ENVIRONMENT = "<environment>"


def is_user_code(entries: dict[str, Any]) -> bool:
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


def file_names(command: Sequence[str]) -> list[str]:
    """The words of a command that is `anchored`, without the folders of its files."""
    return [Path(word).name if _found(word, Path()) == word else word for word in command]


def load_function(
    owner: str,
    function: str,
    statement: str,
    given: Collection[str],
    other_keys: Collection[str],
    requires: Sequence[str] = (),
) -> tuple[Code, list[str]]:
    """Imports the function in a process of its own, and checks that it takes the parameters that are `given`.

    `owner` is such as "method 'mine'". Returns the code, and the names of the function's parameters.
    """
    try:
        accepted, takes_any, loaded = inspect_function(function, requires)
    except (FunctionFailedError, HostEndedError) as error:
        raise InputError(f"Cannot load {function} for the {owner}: {error}") from None
    for key in () if takes_any else sorted(set(given) - set(accepted)):
        raise unknown(f"parameter of the {owner}:", key, [*accepted, *other_keys])
    # Data files are left to each call, which knows whether it writes them itself.
    imported = {path: digest for path, digest in loaded.files.items() if is_code(Path(path))}
    return code_of(statement, function, Loaded(imported, loaded.libraries)), accepted


def user_function(
    group: str, name: str, entries: Mapping[str, Any], keys: Collection[str]
) -> tuple[UserFunction, dict[str, Any]]:
    """A simulator or a metric from its `anchored` entries, and its parameters, which are those not among `keys`."""
    owner = f"{'simulator' if group == 'dataset' else group} {name!r}"
    if "function" not in entries:
        raise InputError(f"The {owner} needs a `function: file.py:name`.")
    keys, target = ("function", "label", "version", *keys), entries["function"]
    plain = json.loads(json.dumps(entries, default=str))
    parameters = {key: value for key, value in plain.items() if key not in keys}
    definition = {key: value for key, value in plain.items() if key in keys}
    statement = f"{entries.get('version', '')}:{target.rpartition(':')[2]}"
    code, accepted = load_function(owner, target, statement, parameters, keys)
    return UserFunction(group, name, code.fingerprint, target, code, definition, accepted), parameters


def as_number(value: Any) -> Any:
    """YAML reads 1e-3 as text."""
    return float(value) if isinstance(value, str) and re.fullmatch(r"[+-]?\d+\.?\d*e[+-]?\d+", value) else value


def code_of(statement: str, function: str, loaded: Loaded) -> Code:
    """`statement` is all else that its results depend on. A program has no `function`."""
    place = function.rpartition(":")[0]
    folder = Path(place if place.endswith(".py") else next(iter(loaded.files), "any")).absolute().parent
    return Code(statement, folder, dict(loaded.files), loaded.libraries, planned_at=time.time())
