"""The page of each experiment in results/reference, and the pictures that the docs show."""

import io
import tempfile
from collections.abc import Collection
from pathlib import Path

import matplotlib
import pandas as pd
from PIL import Image

from experiments.analysis.frames import newest_versions
from experiments.analysis.reading import choose_metrics, read_stored
from experiments.board.figures import time_figure
from experiments.board.standings import TUNED
from experiments.config.paper_items import ITEMS
from experiments.exhibits.coverage import coverage_table
from experiments.output.atomic import write_atomically
from experiments.paper.writing import write_paper
from experiments.render.canvas import figure_files
from experiments.render.formats import to_markdown
from experiments.render.style import RC
from experiments.render.widths import PAGE
from experiments.report.sections import build_section

from upkeep.reference.quoted import standing_board

PICTURED = ("figure3",)  # the items that a doc shows


def experiment_page(runs: pd.DataFrame) -> str:
    """It has the tables alone, since git would keep every version of a picture."""
    with matplotlib.rc_context(RC):
        section = build_section(runs, with_figures=False)
    how = f"`glide-bench report reference --experiment {section.name}` draws the figures of these tables.\n"
    return "\n".join([f"# {section.title}\n", how, *map(to_markdown, [coverage_table(runs), *section.tables])])


def write_pages(folder: Path, experiments: Collection[str] = ()) -> None:
    """Of all experiments, unless some are named. The docs have the tables of the data that is not bundled."""
    stored = read_stored([folder])
    runs = newest_versions(stored.runs)
    choose_metrics(runs, stored.plans)
    for name, own in runs.groupby("experiment"):
        if name != "own" and (name in experiments or not experiments):
            write_atomically(folder / f"{name}.md", experiment_page(own))
    with tempfile.TemporaryDirectory() as scratch:
        standing = next(own for own in standing_board().divisions if own.name == "all_continuous").standings[TUNED]
        with matplotlib.rc_context(RC):
            drawn = figure_files(time_figure(standing, PAGE, "All continuous tables, tuned"))
        write_atomically(folder / "board.png", _shrunk(io.BytesIO(drawn["png"])))
        for path in write_paper(stored.runs, [ITEMS[name] for name in PICTURED], Path(scratch), ""):
            if path.suffix == ".png":
                write_atomically(folder / path.name, _shrunk(path))


def _shrunk(picture: Path | io.BytesIO) -> bytes:
    """A palette makes the file a third of the size."""
    image, content = Image.open(picture).convert("RGB"), io.BytesIO()
    reduced = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=100, dither=Image.Dither.NONE)
    reduced.save(content, "png", optimize=True)
    return content.getvalue()
