"""The settings of a user's own method, which is a Python function or any program."""

import contextlib
import json
import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from baselines.adapters.command import FILES, OF_CONTEXT, placeholders
from baselines.protocol import ALL_DATA
from experiments.config.method_config import COMMON_KEYS, MethodConfig
from experiments.config.user_functions import code_of, file_names, load_function, named_files
from experiments.user_code.digests import digest_of
from experiments.user_code.fingerprints import Code
from experiments.user_code.tracing import Loaded
from glide.errors import InputError
from glide.files.thresholds import RETURNS
from glide.metrics.evaluation import check_threshold
from glide.runtime.checks import check_choice

USER_KEYS = ("returns", "edge_threshold", "data", "requires", "version", "takes_gaps")


def configure_user_method(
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
    code = _code_of_method(config, statement_of(entries))
    return replace(
        config,
        data=ALL_DATA if config.normal_scores else config.data,
        code=code,
        version=code.fingerprint,
        definition=json.loads(json.dumps({key: entries[key] for key in entries if key not in given}, default=str)),
    )


def statement_of(entries: Mapping[str, Any]) -> str:
    """All that `anchored` entries say of the method's results, apart from its parameters and where its files lie."""
    called = entries.get("function", "").rpartition(":")[2] or file_names(entries.get("command", ()))
    parts = [entries.get("version", ""), called, entries.get("returns", "dag")]
    parts += ["gaps"] if entries.get("takes_gaps") else []
    parts += [] if entries.get("edge_threshold") is None else [float(entries["edge_threshold"])]
    return ":".join(map(str, parts))


def _threshold(name: str, given: Any) -> float | None:
    with contextlib.suppress(ValueError):  # YAML reads 1e-3 as text
        given = float(given) if type(given) in (int, str) else given
    check_threshold(f"method.{name}.edge_threshold", given)
    return given


def _code_of_method(config: MethodConfig, statement: str) -> Code:
    if config.command:
        return code_of(statement, "", _loaded_by_command(config))
    if config.missing_library():  # it cannot be imported, and its runs will be skipped
        place = config.function.rpartition(":")[0]
        return code_of(
            statement, config.function, Loaded({place: digest_of(Path(place))} if Path(place).is_file() else {})
        )
    owner, other_keys = f"method {config.name!r}", (*COMMON_KEYS, *USER_KEYS)
    return load_function(owner, config.function, statement, config.parameters, other_keys, config.requires)[0]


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
