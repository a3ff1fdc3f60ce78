"""The pages of the manual that are made from the code: the commands, the settings and the Python names."""

import ast
import inspect
import json
import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from typer.main import get_command

import conf
import datagen
import glide
from experiments.cli import commands, table_commands  # noqa: F401  they add themselves to the app
from experiments.cli.app import app
from experiments.config import schema
from experiments.config.catalogue import read_yaml

_MADE = "<!-- scripts/reference.py --docs-only writes this page from the code. -->"


def generated_pages(root: Path) -> dict[Path, str]:
    pages = {"commands": _commands(), "settings": _settings(), "python-names": _python_names()}
    return {root / f"docs/{name}.md": "\n\n".join([_MADE, *blocks]) + "\n" for name, blocks in pages.items()}


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *([" ".join(cell.split()) for cell in row] for row in rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield "All of these are public, and keep working unless [the changelog](../CHANGELOG.md) says otherwise."
    program: Any = get_command(app)
    for name, command in program.commands.items():
        summary, _, examples = inspect.cleandoc(command.help).partition("\b\n")
        arguments = [own for own in command.params if own.param_type_name == "argument"]
        usage = " ".join(["glide-bench", name, *(own.metavar for own in arguments)])
        yield from (f"## {name}", summary.strip(), textwrap.indent(f"{usage}\n{examples}".strip(), "    "))
        if rows := [[_as_typed(own), _meaning(own)] for own in command.params if own.help]:
            yield _table(["Argument or option", "Meaning"], rows)


def _as_typed(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`"
    value = "" if parameter.is_flag else " " + (parameter.metavar or parameter.name.upper())
    spellings = [name + choice for name in (*parameter.opts, *parameter.secondary_opts) for choice in _choices(value)]
    return ", ".join(f"`{spelling}`" for spelling in spellings)


def _choices(value: str) -> list[str]:
    """A bar would end the cell of a table."""
    return [f" {choice}" for choice in value.strip().split("|")] if value else [""]


def _meaning(parameter: Any) -> str:
    has_default = parameter.default is not None and parameter.default is not False and not parameter.required
    return parameter.help + (f" The default is `{parameter.default}`." if has_default else "")


def _settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "`run`, `rank` and `generate` take these keys as `KEY=VALUE`, and [an experiment's YAML file]"
        "(experiments.md#a-new-experiment) can hold them. All are public. An experiment or a "
        "[budget](experiments.md#settings) may change the defaults that are shown."
    )
    of_slurm = asdict(schema.Launcher()) | read_yaml(conf.FOLDER / "launcher/slurm.yaml")
    for title, prefix, kind, defaults in (
        ("The experiment", "", schema.Config, asdict(schema.Config())),
        ("The grid of cases", "grid.", schema.Grid, asdict(schema.Grid())),
        ("SLURM", "launcher.", schema.Launcher, of_slurm),
    ):
        meanings = _docstrings_of_fields(kind)
        keys = [key for key in defaults if key not in ("grid", "launcher")]
        rows = [[f"`{prefix}{key}`", f"`{json.dumps(defaults[key])}`", meanings[key]] for key in keys]
        yield from (f"## {title}", _table(["Key", "Default", "Meaning"], rows))


def _docstrings_of_fields(kind: type) -> dict[str, str]:
    definition: Any = ast.parse(inspect.getsource(kind)).body[0]
    return {
        ast.unparse(field.target): ast.literal_eval(after.value)
        for field, after in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def _python_names() -> Iterator[str]:
    yield "# Python names"
    yield "These names are public, and any other may change. [From Python](python.md) shows them at work."
    for package in (glide, datagen):
        for name in sorted(package.__all__):
            yield from _described(f"## {package.__name__}.{name}", name, public := getattr(package, name))
            for member, value in inspect.getmembers(public) if inspect.isclass(public) else ():
                code = value.fget if isinstance(value, property) else value
                is_ours = inspect.isroutine(code) and str(getattr(code, "__module__", "")).startswith("glide.")
                if is_ours and not member.startswith("_") and code.__doc__:
                    yield from _described(f"### {name}.{member}", member, value)


def _described(heading: str, name: str, value: Any) -> Iterator[str]:
    yield heading
    if callable(value) and not (inspect.isclass(value) and issubclass(value, BaseException)):
        signature = inspect.signature(value)
        bare = [own.replace(annotation=own.empty) for own in signature.parameters.values() if own.name != "self"]
        call = f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"
        yield "```text\n" + textwrap.fill(call, 110, subsequent_indent="    ") + "\n```"
    prose, _, parameters = (inspect.getdoc(value) or "").partition("\n\nParameters\n----------\n")
    yield prose
    listed, _, after = parameters.partition("\n\n")
    if listed:
        entries = listed.replace(",\n", ", ").replace("\n    ", " ").splitlines()
        rows = [[f"`{key}`", text] for key, _, text in (entry.partition(" : ") for entry in entries)]
        yield from (_table(["Parameter", "Meaning"], rows), after)
