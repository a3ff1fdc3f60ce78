"""A ranking across cases, as a table and as a critical-difference diagram."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.frames import CASE
from experiments.analysis.head_to_head import LEVEL
from experiments.analysis.losses import metrics_ranked_by
from experiments.analysis.ranking import Ranking, losses_by_table, ranking_of
from experiments.config.vocabulary import METRICS
from experiments.exhibits.notes import mark_notes
from experiments.render.canvas import LINE_HEIGHT, Sheet, wrapped
from experiments.render.style import RED
from experiments.render.table import Cell, Table
from experiments.render.widths import Width

STANDING_HEADER = ["Mean rank", "Best on", "Rating [95% interval]", "Against the first", "Failed"]
TEST_NOTE = (
    "Two methods differ clearly if Wilcoxon's signed-rank test over the tables says so at the level "
    f"{LEVEL:.0%}, with Holm's correction for all pairs."
)
_MOST_DRAWN = 36  # which fill a page


def standing_cells(ranking: Ranking, label: str, leader: str) -> list[Cell]:
    row: Any = ranking.standings.loc[label]
    return [
        Cell(f"{row.mean_rank:.2f}", row.mean_rank),
        Cell(f"{row.wins:.0%}", row.wins),
        Cell(f"{row.rating:.0f} [{row.rating_low:.0f}, {row.rating_high:.0f}]", row.rating),
        duel_cell(ranking, label, leader),
        Cell(f"{row.failures:.0f}", row.failures),
    ]


def duel_cell(ranking: Ranking, label: str, rival: str) -> Cell:
    if label == rival:
        return Cell("")
    wins, ties, losses, p_holm, _ = ranking.duel_of[label, rival]
    chance = "p < 0.001" if p_holm < 0.001 else f"p = {p_holm:.2g}"
    return Cell(f"{wins:.0f}–{ties:.0f}–{losses:.0f}, {chance}", wins - losses)


def ranking_notes(ranking: Ranking, measure: str) -> list[str]:
    return [
        f"Ranked by {measure} on each of {ranking.tables} tables of {ranking.cases} cases.",
        "A fit that failed loses to every one that ended. Best on: the share of tables on which no method did better.",
        "The rating is the Bradley-Terry strength on the Elo scale. Its interval is a bootstrap's over the cases.",
        "Against the first: its wins, ties and losses against the method with the best mean rank.",
        TEST_NOTE,
        "Methods that are not clearly behind the first share its place.",
    ]


def measure_of(runs: pd.DataFrame) -> str:
    return " or ".join(METRICS[metric].title for metric in metrics_ranked_by(runs))


def ranking_results(name: str, runs: pd.DataFrame, width: Width, with_figure: bool) -> tuple[list[Figure], list[Table]]:
    """Of the methods that were tried on every case, on the tables that they all share."""
    runs = runs[
        runs["given"].isin(["", "true_edge_count"]) & (runs["has_truth"].astype(bool) | runs["rank_by"].notna())
    ]
    if runs.empty:
        return [], []
    losses = losses_by_table(runs)
    has_every_case = losses.notna().groupby(level=CASE).any().all()
    if not has_every_case.any() or not (ranking := ranking_of(losses.loc[:, has_every_case].dropna())):
        return [], []
    rivals = set(runs.loc[runs["role"] != "floor", "label"])
    leader = ranking.leader_among(rivals)
    rows = [
        [Cell(str(label)), Cell(str(place), place), *standing_cells(ranking, str(label), leader)]
        for label, place in ranking.places_among(rivals).items()
    ]
    notes = [*ranking_notes(ranking, measure_of(runs)), *mark_notes(ranking.standings.index)]
    if left_out := ", ".join(losses.columns[~has_every_case]):
        notes.append(f"Not ranked, since they lack some cases: {left_out}.")
    table = Table(name, "Ranking across the cases", ["Method", "Place", *STANDING_HEADER], rows, notes)
    return [critical_difference_figure(ranking, width)] if with_figure else [], [table]


def critical_difference_figure(
    ranking: Ranking, width: Width, heading: str = "", stressed: tuple[str, ...] = ()
) -> Figure:
    """Demšar's diagram. All names are on the left, so that it fits a column."""
    ranks = ranking.standings["mean_rank"]
    drawn = ranks[(pd.RangeIndex(len(ranks)) < _MOST_DRAWN) | ranks.index.isin(stressed)]
    groups = [members for group in ranking.level_groups() if len(members := drawn[drawn.index.isin(group)]) > 1]
    texts = [wrapped(f"{label} ({rank:.1f})", 0.55 * width.inches) for label, rank in drawn.items()]
    heights = pd.Series([LINE_HEIGHT * (text.count("\n") + 1) + 0.01 for text in texts])
    depths = 0.1 + 0.05 * len(groups) + heights.cumsum() - heights / 2  # in inches below the axis
    bottom = depths.iloc[-1] + heights.iloc[-1] / 2
    sheet = Sheet(width, [bottom + 0.4], 1)
    panel, left = sheet.panels[0], 1 - 0.02 * len(ranks)
    for (label, rank), depth in zip(drawn.items(), depths, strict=True):
        look: dict[str, Any] = {"color": RED, "lw": 1.4} if label in stressed else {"color": "0.45", "lw": 0.6}
        panel.plot([rank, rank, left], [0, depth, depth], **look)
    for number, group in enumerate(groups):
        panel.plot([group.min(), group.max()], [0.07 + 0.05 * number] * 2, color="black", lw=2, solid_capstyle="round")
    panel.set(xlim=(left, len(ranks) + 1 - left), ylim=(bottom, 0), xlabel="Mean rank")
    panel.set_yticks(depths, texts)
    panel.set_xticks(range(1, len(ranks) + 1, 1 + len(ranks) // (3 * width.panels)))
    panel.tick_params(left=False, top=True, labeltop=True, bottom=False, labelbottom=False)
    panel.xaxis.set_label_position("top")
    panel.spines[["left", "bottom"]].set_visible(False)
    panel.spines["top"].set_visible(True)
    panel.grid(False)
    sheet.notes += ["A bar joins methods that do not differ clearly.", TEST_NOTE, *mark_notes(drawn.index)]
    if len(drawn) < len(ranks):
        sheet.notes.append(f"{len(ranks) - len(drawn)} methods further down are not drawn.")
    return sheet.finish(heading)
