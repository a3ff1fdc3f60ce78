"""How well the stated confidences hold, as a table and a figure."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.render.style import BLUE, ORANGE, RED
from glide.plus.verdict.confidence import DETERMINED

from upkeep.calibration.tables import BREAKS, LONG, MEETS, REAL

BANDS = np.array([0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1])
FEWEST_IN_BAND = 20
OUTCOMES = {"edge": "is_real", "direction": "is_right"}


def bands(edges: pd.DataFrame, what: str) -> pd.DataFrame:
    """For each band of confidence with enough edges: the `stated` mean, the `share` that is right, and the `edges`."""
    known = edges[edges[OUTCOMES[what]].notna() & (edges["is_open"] | (what == "edge"))]
    grouped = known.groupby(pd.cut(known[what], BANDS), observed=True)
    found = grouped.agg(stated=(what, "mean"), share=(OUTCOMES[what], "mean"), edges=(what, "size"))
    return found[found["edges"] >= FEWEST_IN_BAND]


def figures_of(edges: pd.DataFrame) -> dict[str, str]:
    def shortfall(what: str) -> str:
        found = bands(edges, what)
        return f"{max(100 * (found['stated'] - found['share']).max(), 0):.0f}" if len(found) else ""

    is_determined, within_a_step = edges["direction"] >= DETERMINED, edges[edges["is_open"]]
    is_right = edges["is_right"].mask(edges["is_real"] == 0, 0)[is_determined].dropna()  # a false edge is wrong
    cover = (edges["share_of_compelled"] * is_determined).groupby(edges["table"]).sum()
    has_compelled = edges.groupby("table")["share_of_compelled"].sum() > 0
    return {
        "Number": str(edges["table"].nunique()),
        "Determined arrows right": f"{is_right.sum():.0f} of {len(is_right)}" if len(is_right) else "none",
        "Recall of compelled arrows": f"{cover[has_compelled].mean():.0%}" if has_compelled.any() else "",
        "Brier score": f"{((within_a_step['direction'] - within_a_step['is_right']) ** 2).mean():.3f}",
        "Directions overstated": shortfall("direction"),
        "Edges overstated": shortfall("edge"),
    }


def table_of(edges: pd.DataFrame) -> pd.DataFrame:
    of_group = dict(iter(edges.sort_index().groupby("group", sort=False)))
    met = of_group.pop(MEETS)
    groups = {MEETS: met, "The same, 2,000 rows": met[met["rows"] == 2000], LONG: of_group.pop(LONG), **of_group}
    groups["All real tables"] = edges[edges["kind"] == REAL]
    return pd.DataFrame({name: figures_of(own) for name, own in groups.items()}).T.rename_axis("Tables")


def figure_of(edges: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    for panel, what, title in zip(
        figure.subplots(1, 2), OUTCOMES, ("Edges that are real", "Directions that are right"), strict=True
    ):
        panel.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        for kind, colour in ((MEETS, BLUE), (BREAKS, ORANGE), (REAL, RED)):
            own = bands(edges[edges["kind"] == kind], what)
            error = 2 * np.sqrt(own["share"] * (1 - own["share"]) / own["edges"])
            panel.errorbar(own["stated"], own["share"], error, fmt="o-", markersize=4, color=colour, label=kind)
        panel.set(
            title=title, xlabel="Stated confidence", ylabel="Share, ± 2 standard errors", xlim=(0, 1.02), ylim=(0, 1.02)
        )
    figure.axes[1].legend(loc="lower right", frameon=False)
    return figure
