"""The program, and what its commands share."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import glide
from glide.errors import InputError


class StrictCommand(TyperCommand):
    """Refuses an option of one value that is given two, of which the parser would keep the last in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(list(args))[2]
        for option in (option for option in given if given.count(option) > 1 and not option.multiple):
            if not ctx.resilient_parsing:
                raise InputError(f"{option.opts[0]} is given more than once. Give it once.")
        return super().parse_args(ctx, args)


app = typer.Typer(
    help="Reproduce the GLIDE paper, rank methods of causal discovery, or learn a graph from your own table.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
Encoding = Annotated[str | None, typer.Option(help="The encoding of a file that is not in Unicode, such as cp1250.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"glide-bench {glide.__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass
