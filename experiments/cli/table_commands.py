"""The commands that learn from a user's own table."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.app import Encoding, StrictCommand, app


def _names(help_: str) -> object:
    return typer.Option(metavar="COLUMNS", help=f"{help_} Separate names by commas, or repeat the option.")


Categorical = Annotated[list[str] | None, _names("Read these columns as categories.")]
Continuous = Annotated[list[str] | None, _names("Read these columns as numbers.")]
Drop = Annotated[list[str] | None, _names("Leave out these columns.")]
Missing = Annotated[
    list[str] | None,
    typer.Option(
        metavar="VALUE", help="The code for a missing value, or COLUMN=VALUE. No other code is then looked for."
    ),
]
Count = Annotated[str | None, typer.Option(metavar="COLUMN", help="The column that says how often each row occurs.")]
Header = Annotated[bool | None, typer.Option(help="Whether the first row has the names. By default that is detected.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, . or , where the file leaves it open.")]
SheetName = Annotated[str | None, typer.Option(help="The sheet of an Excel file, or the table of an .RData file.")]
Separator = Annotated[
    str | None,
    typer.Option(metavar="CHAR", help="The character between cells, such as ; or tab. By default it is detected."),
]
Transpose = Annotated[bool, typer.Option("--transpose", help="The file has a variable in each row.")]


@app.command(cls=StrictCommand)
def discover(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="A table, a covariance matrix or a summary. Each further file is another site."
        ),
    ],
    method: Annotated[str, typer.Option(help="The method, by its name in `list`.")] = "glide_plus",
    site: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column that names each row's site, such as its hospital.")
    ] = None,
    targets: Annotated[
        Path | None, typer.Option(help="A file that names the columns that were changed at each site.")
    ] = None,
    knowledge: Annotated[
        Path | None, typer.Option(help="A file of what you know of the graph, in YAML or Tetrad's format.")
    ] = None,
    hidden_causes: Annotated[
        bool, typer.Option("--hidden-causes", help="Allow for causes that were not measured.")
    ] = False,
    lags: Annotated[
        str | None, typer.Option(metavar="K", help="In a time series, the most steps that an effect may take, or auto.")
    ] = None,
    time: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column that has each row's time, as numbers or dates.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The column that names each row's subject.")
    ] = None,
    around: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Show only this column, its neighbours and its children's other parents."),
    ] = None,
    min_confidence: Annotated[
        float | None, typer.Option(min=0, max=1, metavar="P", help="Show only the edges with at least this confidence.")
    ] = None,
    device: Annotated[
        str, typer.Option(metavar="auto|cpu|cuda", help="Where the methods that use torch compute.")
    ] = "auto",
    bootstrap: Annotated[
        int, typer.Option(min=0, metavar="N", help="Fit N resamples of the rows, and count each edge.")
    ] = 0,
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
    rows: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The number of rows behind a covariance matrix.")
    ] = None,
    header: Header = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: SheetName = None,
    transpose: Transpose = False,
    separator: Separator = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a parameter of the method.")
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
    name: Annotated[str | None, typer.Option(help="The site's name, if it is not that of the summary's file.")] = None,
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
