"""Every metric, under the name of its column. An entry here is all that runs, tables and figures need."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from glide.errors import InputError, unknown
from glide.metrics import commitments, edges, pags, ranking
from glide.metrics.comparison import Comparison, Known
from glide.metrics.effects import adjustment_distance

Value = float | int | bool | None


@dataclass(frozen=True)
class Metric:
    title: str
    compute: Callable[[Comparison], Value] | None  # None if the harness measures it
    better: Literal["lower", "higher"] | None = "lower"  # None if it only describes
    format: Callable[[float], str] = "{:.1f}".format
    needs: Known = Known.EDGES  # it is blank where less of the truth is known
    most: float | None = None  # the top of its range, for a share
    is_cost: bool = False  # drawn on a logarithmic axis
    is_count: bool = True  # of edges or pairs, so that a difference of 1 is small


def three_digits(value: float) -> str:
    """For a metric of any size. A larger number keeps all its whole digits."""
    return f"{value:.0f}" if 100 <= abs(value) < 1e9 else f"{value:#.3g}" if value else "0"


def _format_seconds(seconds: float) -> str:
    size = abs(seconds)
    return f"{seconds:.{3 if size < 0.1 else 2 if size < 10 else 1}f}"


_share = partial(Metric, better="higher", format="{:.2f}".format, most=1)

METRICS: dict[str, Metric] = {
    "shd": Metric("SHD", edges.shd),
    "extra": Metric("Extra edges", edges.extra),
    "missing": Metric("Missing edges", edges.missing),
    "reversed": Metric("Reversed or undirected edges", edges.misdirected),
    "cpdag_shd": Metric("CPDAG SHD", edges.cpdag_shd, needs=Known.CLASS),
    "spurious_rate": Metric("Spurious rate (%)", edges.spurious_rate, most=100),
    "precision": _share("Precision of arrows", edges.precision),
    "recall": _share("Recall of arrows", edges.recall),
    "f1": _share("F1 of arrows", edges.f1),
    "found_edges": Metric("Edges found", edges.found_edges, better=None, needs=Known.NOTHING),
    "undirected": Metric("Undirected edges", edges.undirected, better=None, needs=Known.NOTHING),
    "cyclic": _share("Has a cycle", edges.is_cyclic, better="lower", needs=Known.NOTHING),
    "sid": Metric("SID", partial(adjustment_distance, "parent_aid"), needs=Known.DAG),
    "ancestor_aid": Metric("Ancestor AID", partial(adjustment_distance, "ancestor_aid"), needs=Known.DAG),
    "oset_aid": Metric("Oset AID", partial(adjustment_distance, "oset_aid"), needs=Known.DAG),
    "seconds": Metric("Seconds", None, format=_format_seconds, is_cost=True),
    "peak_memory_mb": Metric("Peak memory (MB)", None, format="{:.0f}".format, is_cost=True),
    "var_sortability": _share("Var-sortability", None, better=None),
    "r2_sortability": _share("R²-sortability", None, better=None),
    "skeleton_precision": _share("Precision of the skeleton", edges.skeleton_precision),
    "skeleton_recall": _share("Recall of the skeleton", edges.skeleton_recall),
    "committed_share": _share(
        "Edges with a committed direction", commitments.committed_share, better=None, needs=Known.NOTHING
    ),
    "committed_precision": _share("Committed directions that are right", commitments.right_share, needs=Known.TIERS),
    "committed_right": Metric("Right committed directions", commitments.right, "higher", needs=Known.TIERS),
    "committed_wrong": Metric("Wrong committed directions", commitments.wrong, needs=Known.TIERS),
    "compelled_recall": _share("Compelled directions committed to", commitments.compelled_recall, needs=Known.CLASS),
    "shifted_precision": _share("Precision of the shifted columns", None),
    "shifted_recall": _share("Recall of the shifted columns", None),
    "series_f1": _share("F1 of the edges between series, by lag", None),
    "same_step_f1": _share("F1 of the edges within a step", None),
    "lagged_f1": _share("F1 of the lagged edges", None),
    "true_claims": _share('Claims "a causes b" that are true', pags.true_claims),
    **{
        f"pag_{name}_{measure}": _share(
            f"{measure.capitalize()} of the PAG's {parts.__name__}", partial(pags.agreement, parts, measure)
        )
        for name, parts in (("adjacency", pags.adjacencies), ("arrowhead", pags.arrowheads), ("tail", pags.tails))
        for measure in ("precision", "recall", "f1")
    },
    "auprc": _share("AUPRC of arrows", partial(ranking.area, "average_precision_score", False)),
    "auroc": _share("AUROC of arrows", partial(ranking.area, "roc_auc_score", False)),
    "skeleton_auprc": _share("AUPRC of the skeleton", partial(ranking.area, "average_precision_score", True)),
    "wrong_pairs": Metric("Wrong pairs", edges.wrong_pairs),
    "icpdag_shd": Metric("I-CPDAG SHD", edges.icpdag_shd, needs=Known.DAG),
    "stability": _share("Stability", None),
    "markov_violations": Metric("Markov violations", None, format=three_digits, is_count=False),
}

WITHOUT_TRUTH = ("stability", "markov_violations")
OF_SCORES = ("auprc", "auroc", "skeleton_auprc")
OF_COMMITMENTS = (
    "committed_share",
    "committed_precision",
    "committed_right",
    "committed_wrong",
    "compelled_recall",
    "true_claims",
)

# Plain SHD charges a method for each edge that it rightly leaves undirected, and pays one that guesses.
FAIR_METRIC = "cpdag_shd"


def check_metrics(setting: str, names: Sequence[str], of_user: Collection[str] = ()) -> None:
    if not names:
        raise InputError(f"{setting} is empty. Name at least one metric, such as {FAIR_METRIC}.")
    for name in names:
        if name not in METRICS and name not in of_user:
            raise unknown("metric", name, [*METRICS, *of_user])
