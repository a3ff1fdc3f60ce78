"""The settings of a command line, checked and put into the form in which Hydra takes them."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from experiments.config.schema import Config, Grid, Launcher
from glide.errors import InputError, unknown

GROUPS = ("experiment", "budget", "launcher")
FUNCTION_GROUPS = ("method", "dataset", "metric")  # whose members may be functions of the user's
_GRID_KEYS = [f"grid.{field.name}" for field in fields(Grid)]
KEYS = {*GROUPS, *_GRID_KEYS, *(f"launcher.{field.name}" for field in fields(Launcher))}
KEYS |= {field.name for field in fields(Config)} - {"grid", *FUNCTION_GROUPS}
_MAPPINGS = ("substitutes.", "launcher.options.", "labels.")
_LISTS = (
    "methods",
    "include",
    "metrics",
    "figure_metrics",
    "largest_only",
    "retry",
    "reuse",
    "paper_items",
    "main_methods",
    "peer_methods",
    "tracks",
    *_GRID_KEYS,
)
# Taken as typed: paths and labels may hold characters that mean something to Hydra.
VERBATIM = ("out", "config_dir")
_VERBATIM_OF_FUNCTION = ("function", "label")
_OF_HYDRA = {"hydra.run.dir": "out", "hydra.sweep.dir": "out"}


@dataclass
class Arguments:
    settings: dict[str, str] = field(default_factory=dict)
    added: dict[str, str] = field(default_factory=dict)  # +key=value for a key that is not ours, to be interpolated
    deleted: list[str] = field(default_factory=list)  # ~key

    def for_hydra(self, leave_out: Collection[str] = ()) -> list[str]:
        """The settings of methods stay out, since Hydra knows none of a user's, and so do labels, which are text."""
        values = {
            key: QuotedString(text, Quote.single).with_quotes() if _is_verbatim(key) else text
            for key, text in (self.added | self.settings).items()
            if key not in leave_out and not key.startswith(("method.", "labels."))
        }
        return [f"++{key}={text}" for key, text in values.items()]

    @property
    def labels(self) -> dict[str, str]:
        return {key.removeprefix("labels."): text for key, text in self.settings.items() if key.startswith("labels.")}


def split(arguments: Sequence[str]) -> Arguments:
    found = Arguments()
    for argument in arguments:
        key, has_value, value = argument.lstrip("+~").partition("=")
        key = _OF_HYDRA.get(key, key)
        if key.startswith(("hydra/", "hydra.")):
            mend = (
                "launcher=slurm, with launcher.partition=… and the like"
                if "launcher" in key
                else "-m, out=DIR or launcher=slurm"
            )
            raise InputError(f"{key} is not used: glide-bench sweeps, stores and submits by itself. Use {mend}.")
        is_of_function = key.partition(".")[0] in FUNCTION_GROUPS
        is_known = key in KEYS or key.startswith(_MAPPINGS) or (is_of_function and key.count(".") >= 2)
        if not argument.startswith("~") and (not has_value or not value):
            raise InputError(f"Cannot read {argument!r}. Write settings as key=value, such as experiment=demo.")
        if argument.startswith("+") and not is_known and key.isidentifier():
            found.added[key] = value
        elif not is_known and not (argument.startswith("~") and is_of_function):
            raise unknown("key", key, KEYS)
        elif argument.startswith("~"):
            if has_value:
                raise InputError(f"Write ~{key} without a value, or give {key} the value that it should have.")
            found.settings.pop(key, None)
            found.deleted.append(key)
        else:
            if key in _LISTS and not value.startswith("[") and value != "null":
                value = f"[{value}]"
            found.settings[key] = _quoted_list(value) if key in ("grid.dataset", "grid.graph", "reuse") else value
    return found


def refuse_unused(typed: Iterable[str], unused: Collection[str], command: str, mend: str) -> None:
    """`unused` has the keys that the command never reads, each by its first part."""
    for key in sorted(key for key in typed if key.partition(".")[0] in unused):
        raise InputError(f"{command} does not use {key}. {mend}")


def repeated_keys(arguments: Sequence[str]) -> list[str]:
    """A sentence for each key that has several values. As in Hydra the last counts, so a script can have defaults."""
    values: dict[str, list[str]] = {}
    for key, _, value in (argument.lstrip("+").partition("=") for argument in arguments):
        values.setdefault(key, []).append(value)
    return [
        f"{key} is given more than once, and {key}={texts[-1]} counts."
        for key, texts in values.items()
        if len(set(texts)) > 1
    ]


def _quoted_list(text: str) -> str:
    """A path may hold brackets, accents and other characters that Hydra reads only within quotes."""
    if not text.startswith("[") or not text.endswith("]") or re.search(r"""[\[,]\s*['"]""", text):
        return text
    items = (item.strip().replace("'", "\\'") for item in text[1:-1].split(","))
    return "[" + ",".join(f"'{item}'" for item in items if item) + "]"


def _parsed(key: str, text: str) -> Override:
    try:
        return OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        raise InputError(f"Cannot read {key}={text}. Lists look like [a,b]; put other text in quotes.") from None


def _is_verbatim(key: str) -> bool:
    group, entry = key.partition(".")[0], key.rpartition(".")[2]
    return key in VERBATIM or key.startswith("labels.") or (group in FUNCTION_GROUPS and entry in _VERBATIM_OF_FUNCTION)


def value_of(key: str, text: str) -> Any:
    if _is_verbatim(key):
        return text
    if key.startswith("method.") and key.endswith(".command"):
        return _command(text)
    override = _parsed(key, text)
    if override.is_sweep_override():
        raise InputError(
            f"Cannot read {key}={text}. Give one value, or a list such as [{text}] where one is allowed, or -m to run "
            "each in turn."
        )
    return override.value()


def _command(text: str) -> Any:
    """The shell may or may not have left the quotes around it. Without them, Hydra would stumble on its braces."""
    with suppress(InputError):
        if text[0] in "'\"[" and not (override := _parsed("command", text)).is_sweep_override():
            return override.value()
    return text


def by_method(values: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each `method.NAME.KEY` by name and key. These stay out of Hydra, which knows no user's methods."""
    found: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        if key.startswith("method."):
            name, _, parameter = key.removeprefix("method.").rpartition(".")
            if name.endswith(".sparsity_path"):
                name, parameter, value = name.removesuffix(".sparsity_path"), "sparsity_path", {parameter: value}
            found.setdefault(name, {})[parameter] = value
    return found


def method_overrides(arguments: Sequence[str]) -> dict[str, dict[str, Any]]:
    return by_method({key: value_of(key, text) for key, text in split(arguments).settings.items()})
