"""The commands that learn from a user's own table."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.app import Encoding, StrictCommand, app


def _names(help_: str) -> object:
    return typer.Option(metavar="COLUMNS", help=f"{help_} Separate names by commas, or repeat the option.")


Categorical = Annotated[list[str] | None, _names("Read as categories.")]
Continuous = Annotated[list[str] | None, _names("Read as numbers.")]
Drop = Annotated[list[str] | None, _names("Leave out.")]
Missing = Annotated[
    list[str] | None,
    typer.Option(
        metavar="VALUE", help="Means missing, in all columns or as COLUMN=VALUE. No other code is then looked for."
    ),
]
Count = Annotated[str | None, typer.Option(metavar="COLUMN", help="How many observations each row stands for.")]
Header = Annotated[bool | None, typer.Option(help="Whether a row of names comes first; detected by default.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, . or , where the file leaves it open.")]
SheetName = Annotated[str | None, typer.Option(help="The sheet of an Excel file, or the table of an .RData file.")]
Separator = Annotated[
    str | None, typer.Option(metavar="CHAR", help="Between cells, such as ; or tab; detected by default.")
]
Transpose = Annotated[bool, typer.Option("--transpose", help="The file has a variable in each row.")]


@app.command(cls=StrictCommand)
def discover(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="A table, a covariance matrix or a summary; several files are several sites."
        ),
    ],
    method: Annotated[str, typer.Option(help="Any method of `list` that needs no truth.")] = "glide_plus",
    site: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column that names each row's site.")] = None,
    targets: Annotated[Path | None, typer.Option(help="The columns that an experiment changed at each site.")] = None,
    knowledge: Annotated[Path | None, typer.Option(help="Tiers and edges, in YAML or Tetrad's format.")] = None,
    hidden_causes: Annotated[
        bool, typer.Option("--hidden-causes", help="Allow for causes that were not measured.")
    ] = False,
    lags: Annotated[
        str | None, typer.Option(metavar="K", help="For a time series: the steps that an effect may take, or auto.")
    ] = None,
    time: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The time of each row, as numbers or dates.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column that names each row's subject.")
    ] = None,
    around: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Print and draw only this column's Markov blanket.")
    ] = None,
    min_confidence: Annotated[
        float | None, typer.Option(min=0, max=1, metavar="P", help="Print and draw only the edges that are so sure.")
    ] = None,
    device: Annotated[str, typer.Option(metavar="auto|cpu|cuda", help="For the methods in torch.")] = "auto",
    bootstrap: Annotated[int, typer.Option(min=0, metavar="N", help="Count each edge in N resamples.")] = 0,
    seed: Annotated[int, typer.Option(min=0, max=2**31, help="The same seed gives the same graph.")] = 0,
    out: Annotated[Path | None, typer.Option(help="A folder for graph files, a picture and a page.")] = None,
    categorical: Categorical = None,
    continuous: Continuous = None,
    drop: Drop = None,
    missing: Missing = None,
    count: Count = None,
    independent_rows: Annotated[
        bool, typer.Option("--independent-rows", help="Do not check for repeated rows or a time series.")
    ] = False,
    rows: Annotated[int | None, typer.Option(min=1, metavar="N", help="The rows behind a covariance matrix.")] = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    transpose: Transpose = False,
    separator: Separator = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A parameter of the method.")
    ] = None,
) -> None:
    """Learn a causal graph from your own table, and print its edges as CSV."""
    from experiments.discover.command import Request, run_discovery
    from experiments.discover.reading import Inputs
    from glide.files.tables import ReadOptions

    columns = {"categorical": categorical or [], "continuous": continuous or [], "drop": drop or []}
    inputs = Inputs(
        files,
        ReadOptions(header, decimal, encoding, sheet, transpose, separator),
        columns,
        missing,
        count,
        site,
        rows,
        independent_rows,
        lags,
        time,
        unit,
    )
    run_discovery(
        Request(
            inputs,
            knowledge,
            targets,
            method,
            settings or [],
            seed,
            bootstrap,
            out,
            hidden_causes,
            around,
            min_confidence,
            device,
        )
    )


@app.command(cls=StrictCommand)
def summarize(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The table of one site.")],
    out: Annotated[Path, typer.Option(help="The summary to write, such as site.json.")],
    name: Annotated[str | None, typer.Option(help="The site's name; by default that of the summary's file.")] = None,
    categorical: Categorical = None,
    continuous: Continuous = None,
    drop: Drop = None,
    missing: Missing = None,
    count: Count = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    transpose: Transpose = False,
    separator: Separator = None,
) -> None:
    """Write a site's counts and moments, from which `discover` can learn without the rows."""
    from experiments.discover.reading import Inputs
    from experiments.discover.summarizing import write_summary
    from glide.files.tables import ReadOptions

    columns = {"categorical": categorical or [], "continuous": continuous or [], "drop": drop or []}
    write_summary(
        Inputs([file], ReadOptions(header, decimal, encoding, sheet, transpose, separator), columns, missing, count),
        out,
        name,
    )
