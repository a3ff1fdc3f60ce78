"""From the graph of a fit to the graphs and metrics of its record, and notes on what looks misread."""

from dataclasses import replace

from datagen.spec import Dataset
from experiments.plan import Run
from experiments.store import Record, graphs_of, score_record
from glide.files.graph_tables import TURNING_WORDS
from glide.files.named_graph import log
from glide.graph import DIRECTED, Edge, Graph
from glide.metrics.comparison import Comparison
from glide.metrics.doubts import better_shift, fits_better_turned, ranks_backwards
from glide.metrics.lags import lag_scores, lagged_edges
from glide.metrics.ranking import skeleton_curve
from glide.metrics.shifts import shift_scores


def scored(found: Graph, dataset: Dataset, true_pag: tuple[Edge, ...] | None) -> Record:
    # A method may leave out a column, and so may the reading of a user's file.
    truth, place = dataset.truth, {name: i for i, name in enumerate(dataset.truth.names)}
    nodes = [place[name] for name in found.names]
    determined = None if found.determined is None else [(nodes[i], nodes[j]) for i, j in found.determined]
    # Among series, a loop is a series' effect on its own future, which is not scored.
    edges = ((nodes[i], nodes[j], marks) for i, j, marks in found.edges if i != j or dataset.lagged is None)
    lagged = found.lagged and [(nodes[i], nodes[j], lag, is_sure) for i, j, lag, is_sure in found.lagged]
    graph = replace(Graph.from_edges(place, edges), lagged=lagged)
    graphs: Record = {
        "names": truth.names,
        "truth": truth.arrows,
        "tiers": dataset.tiers,
        "found": graph.edges,
        "determined": determined and sorted(determined),
    }
    if any(marks != DIRECTED for *_, marks in truth.edges):
        graphs["true_class"] = truth.edges
    if dataset.hidden is not None:
        graphs["whole"] = dataset.hidden.arrows
    if dataset.hidden is not None or true_pag is not None:
        graphs["true_pag"] = true_pag
    if stated := getattr(found, "pag", None):
        graphs["found_pag"] = [(nodes[i], nodes[j], marks) for i, j, marks in stated.edges]
    if lagged:
        graphs["found_lagged"] = lagged_edges(graph)
    if found.scores is not None:
        graphs["scores"] = found.scores.renumbered(nodes).packed(len(place))
    metrics = score_record(graphs) | lag_scores(lagged_edges(graph), dataset.lagged)
    if found.scores is not None and dataset.tiers is None:
        graphs["skeleton_curve"] = skeleton_curve(Comparison(*graphs_of(graphs)))
    return {"metrics": metrics | shift_scores(getattr(found, "shifted", None), dataset.targets), **graphs}


def note_doubts(run: Run, outcome: Record) -> None:
    """Only a user's method or a user's truth can have been misread."""
    is_own, source = bool(run.method.function or run.method.command), run.method.reading.source
    if not is_own and not run.data.content:
        return
    truth, found = graphs_of(outcome)
    mends = ["if that is so in the method's, return its transpose"] * is_own
    mends += [f"if that is so in the truth of {run.data.dataset}, start it with the line `{TURNING_WORDS}`"] * bool(
        run.data.content
    )
    if doubt := fits_better_turned(truth, found, source):
        log.warning("%s; %s.", doubt, ", and ".join(mends))
    if is_own and (step := better_shift(truth, found)):
        log.warning("The names in %s look shifted by one, as X0 is from X1. If so, add %d to each.", source, step)
    if is_own and (doubt := ranks_backwards(outcome["metrics"], source)):
        log.warning("%s.", doubt)
