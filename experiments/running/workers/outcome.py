"""From the graph of a fit to the graphs and metrics of its record, and notes on what looks misread."""

from dataclasses import replace

from msgspec.structs import replace as evolve

from datagen.spec import Dataset
from experiments.running.plan import Run
from experiments.store.graphs import graphs_of, score_outcome
from experiments.store.record import Outcome
from glide.files.graph_tables import TURNING_WORDS
from glide.files.named_graph import log
from glide.graph import DIRECTED, Edge, Graph
from glide.metrics.comparison import Comparison
from glide.metrics.doubts import better_shift, fits_better_turned, ranks_backwards
from glide.metrics.lags import lag_scores, lagged_edges
from glide.metrics.ranking import skeleton_curve
from glide.metrics.shifts import shift_scores
from glide.metrics.truth import pag_among_measured


def scored(found: Graph, dataset: Dataset, true_pag: tuple[Edge, ...] | None) -> Outcome:
    # A method may leave out a column, and so may the reading of a user's file.
    truth, place = dataset.truth, {name: i for i, name in enumerate(dataset.truth.names)}
    nodes = [place[name] for name in found.names]
    determined = None if found.determined is None else [(nodes[i], nodes[j]) for i, j in found.determined]
    # Among series, a loop is a series' effect on its own future, which is not scored.
    edges = ((nodes[i], nodes[j], marks) for i, j, marks in found.edges if i != j or dataset.lagged is None)
    lagged = found.lagged and [(nodes[i], nodes[j], lag, is_sure) for i, j, lag, is_sure in found.lagged]
    graph = replace(Graph.from_edges(place, edges), lagged=lagged)
    stated = getattr(found, "pag", None)
    outcome = Outcome(
        status="ok",
        is_cut_short=getattr(found, "is_cut_short", False),
        names=list(truth.names),
        truth=list(truth.arrows),
        tiers=dataset.tiers,
        whole=None if dataset.hidden is None else dataset.hidden.arrows,
        true_class=list(truth.edges) if any(marks != DIRECTED for *_, marks in truth.edges) else None,
        true_pag=None if true_pag is None else list(true_pag),
        targets=[[place[name] for name in own] for own in dataset.targets.values()] if dataset.targets else None,
        found=list(graph.edges),
        determined=determined and sorted(determined),
        found_pag=[(nodes[i], nodes[j], marks) for i, j, marks in stated.edges] if stated else None,
        found_lagged=lagged_edges(graph) if lagged else None,
        scores=None if found.scores is None else found.scores.renumbered(nodes).packed(len(place)),
    )
    metrics = score_outcome(outcome) | lag_scores(lagged_edges(graph), dataset.lagged)
    metrics |= shift_scores(getattr(found, "shifted", None), dataset.targets)
    has_curve = found.scores is not None and dataset.tiers is None
    curve = skeleton_curve(Comparison(*graphs_of(outcome))) if has_curve else None
    return evolve(outcome, metrics=metrics, skeleton_curve=curve)


def note_doubts(run: Run, outcome: Outcome) -> None:
    """Only a user's method or a user's truth can have been misread."""
    is_user_method, source = run.method.code is not None, run.method.reading.source
    if not run.data.has_truth or not (is_user_method or run.data.content or run.data.is_of_simulator):
        return
    truth, found = graphs_of(outcome)
    mends = ["if that is so in the method's, return its transpose"] if is_user_method else []
    if run.data.content:
        mends.append(f"if that is so in the truth of {run.data.dataset}, start it with the line `{TURNING_WORDS}`")
    if run.data.is_of_simulator:
        mends.append(f"if that is so in the truth of {run.data.dataset}, return its transpose")
    if doubt := fits_better_turned(truth, found, source):
        log.warning("%s; %s.", doubt, ", and ".join(mends))
    if is_user_method and (step := better_shift(truth, found)):
        log.warning("The names in %s look shifted by one, as X0 is from X1. If so, add %d to each.", source, step)
    if is_user_method and (doubt := ranks_backwards(outcome.metrics, source)):
        log.warning("%s.", doubt)


def true_pag(dataset: Dataset) -> tuple[Edge, ...] | None:
    size, hidden, pag = len(dataset.truth.names), dataset.hidden, dataset.pag
    if hidden is not None and hidden.has_pag:
        nodes = range(max([size - 1, *map(max, hidden.arrows)]) + 1)
        pag = pag_among_measured(Graph.from_arrows(nodes, hidden.arrows), size)
    return None if pag is None else pag.edges
