"""Scores a graph from outside against a truth from outside, as the harness does."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from glide.errors import InputError, unknown
from glide.files.graphs import read_graph
from glide.files.named_graph import NamedGraph, folded_name, log
from glide.files.thresholds import RETURNS, Reading
from glide.graph import Graph
from glide.metrics import score
from glide.metrics.doubts import better_shift, fits_better_turned, ranks_backwards
from glide.metrics.lags import lag_scores, lagged_edges
from glide.metrics.table import Value
from glide.metrics.truth import Truth, among_measured, pag_among_measured, truth_over
from glide.runtime.checks import check_choice, check_number


class Mends(NamedTuple):
    """How this user settles each doubt."""

    turning: str
    shifting: str  # with a place for the step
    hiding: str


_IN_PYTHON = Mends("give the transpose of that matrix", "add {} to the found graph's numbers", "name them in `hidden`")


def evaluate(
    truth: Any, found: Any, returns: str = "dag", edge_threshold: float | None = None, hidden: Collection[str] = ()
) -> dict[str, Value]:
    """The metrics of docs/metrics.md, by name. One that does not apply is None.

    Each graph is the path of a file, or anything that a method may return: a matrix in which the row causes the
    column, a graph of networkx, a list of edges, or the `truth` of `datagen.simulate`. `returns` and
    `edge_threshold` say what `found` is, as for a method. `hidden` names the true nodes that were not measured.
    """
    check_choice("returns", returns, RETURNS)
    check_threshold("edge_threshold", edge_threshold)
    readings = Reading("the truth"), Reading("the found graph", returns, edge_threshold, "edge_threshold=")
    stated = read_graph(truth, readings[0])
    measured = [name for name in stated.names if name not in (*stated.latent, *hidden)]
    guessed = read_graph(found, readings[1], measured if stated.lists_nodes and not stated.is_numbered else None)
    if stated.lists_nodes and not stated.is_numbered:
        for name in (name for name in guessed.names if name not in (*stated.names, *guessed.latent)):
            raise InputError(f"The found graph has the node {name!r}, which the truth lacks. Use the same names.")
    return scores_of(*matched(stated, guessed, readings, _IN_PYTHON, hidden), readings[1].source, _IN_PYTHON)


def check_threshold(setting: str, threshold: float | None) -> None:
    if threshold is not None and threshold != 0:
        check_number(setting, threshold, 0)


def matched(
    stated: NamedGraph,
    guessed: NamedGraph,
    readings: tuple[Reading, Reading],
    mends: Mends,
    hidden: Collection[str] = (),
) -> tuple[Truth, Graph]:
    """Both graphs over the measured nodes of either."""
    true_source, source = (reading.source for reading in readings)
    for name in hidden:
        if name not in stated.names:
            raise unknown(f"node of {true_source}:", name, stated.names)
        if name in guessed.names:
            raise InputError(f"{name!r} cannot be hidden, since {source} has it.")
    stated = replace(stated, latent=(*stated.latent, *hidden))
    if guessed.takes_names_from(stated.names) and not stated.is_numbered:
        guessed = guessed.named(_names_in_order(stated, true_source, source, len(guessed.names)), source)
    elif stated.takes_names_from(guessed.names) and guessed.names and set(guessed.names) - set(stated.names):
        stated = stated.named(_names_in_order(guessed, source, true_source, len(stated.names)), true_source)
    guessed = _spelt_as_in(stated, guessed, true_source, source)
    if stated.names and guessed.names and set(stated.names).isdisjoint(guessed.names):
        raise InputError(
            f"The two graphs share no name, such as {stated.names[0]!r} or {guessed.names[0]!r}. Use the same names."
        )
    in_truth, in_found = set(stated.names), set(guessed.names)
    unmeasured = set(stated.latent) - (in_found - set(guessed.latent)) | set(guessed.latent) - (
        in_truth - set(stated.latent)
    )
    measured = [name for name in dict.fromkeys([*stated.names, *guessed.names]) if name not in unmeasured]
    if strangers := sorted(in_found - in_truth - unmeasured):
        log.warning("Not in %s, so taken as nodes without true edges: %s.", true_source, _listed(strangers))
    elif guessed.lists_nodes and (absent := sorted(in_truth - in_found - unmeasured)):
        log.warning(
            "Not in %s, so their true edges count as missing: %s. If they were not measured, %s.",
            *(source, _listed(absent), mends.hiding),
        )
    truth = truth_over(stated, measured, true_source)
    if truth.graph.has_cycle() and truth.lagged is None:
        log.warning("The metrics that need a DAG are blank, since %s has a cycle. Are the graphs swapped?", true_source)
    return truth, _found_over(guessed, measured, stated, readings[1])


def _spelt_as_in(stated: NamedGraph, guessed: NamedGraph, true_source: str, source: str) -> NamedGraph:
    """Names that differ only in case or spacing are one node, unless a graph shows that they are two."""
    spellings: dict[str, list[str]] = {}
    for name in stated.names:
        spellings.setdefault(folded_name(name), []).append(name)
    in_found = set(guessed.names)
    for alike in spellings.values():
        if len(alike) > 1 and not stated.lists_nodes and not in_found.issuperset(alike):
            raise InputError(
                f"{true_source} has both {alike[0]!r} and {alike[1]!r}, and {source} has not. Spell them alike or, if "
                "they are two nodes, give the truth as a matrix."
            )
    respelt = {
        name: alike[0]
        for name in guessed.names
        if len(alike := spellings.get(folded_name(name), [])) == 1 and name != alike[0]
        if not (guessed.lists_nodes and alike[0] in in_found)
    }
    if not respelt:
        return guessed
    pairs = ", ".join(f"{name!r} as {other!r}" for name, other in list(respelt.items())[:10])
    log.warning("Names in %s are read as %s spells them: %s.", source, true_source, pairs)
    return guessed.renamed({name: respelt.get(name, name) for name in guessed.names})


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:10]))


def _names_in_order(graph: NamedGraph, source: str, of_matrix: str, size: int) -> list[str]:
    """A list of edges gives no order of the nodes, unless they count up or first appear in alphabetical order."""
    names = [name for name in graph.names if size == len(graph.names) or name not in graph.latent]
    numbered = [re.fullmatch(r"(\D*)(\d+)", name) for name in names]
    if graph.lists_nodes:
        return names
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        return sorted(names, key=lambda name: (len(name), name))
    if names != sorted(names):
        raise InputError(
            f"{of_matrix} has no names, and {source} gives no order of the nodes. Put a row of names above it."
        )
    return names


def _found_over(guessed: NamedGraph, measured: list[str], truth: NamedGraph, reading: Reading) -> Graph:
    place = {name: i for i, name in enumerate(dict.fromkeys([*measured, *guessed.names]))}
    found = guessed.to_graph(place, place, mutual_is_undirected=reading.returns != "dag")
    true_loops = {place.get(cause) for cause, effect in truth.arrows if cause == effect}
    edges = [(i, j, marks) for i, j, marks in found.edges if i != j or not (truth.has_lags or i in true_loops)]
    edges = list(without_loops(replace(found, edges=tuple(edges)), reading).edges)
    if len(place) > len(measured):  # it has hidden nodes of its own
        kept = [edge for edge in edges if max(edge[:2]) < len(measured) and edge[2] != "-->"]
        direct = Graph.from_edges(place, (edge for edge in edges if edge[2] == "-->"))
        projected = Graph.from_edges(measured, [*kept, *among_measured(direct, len(measured)).edges])
        return replace(projected, determined=found.determined and found.determined.intersection(projected.arrows))
    found = replace(found, edges=tuple(edges))
    note_cycle(found, reading)
    return found


def without_loops(found: Graph, reading: Reading) -> Graph:
    """No metric scores an edge from a node to itself."""
    if loops := [str(found.names[i]) for i, j, _ in found.edges if i == j]:
        log.warning(
            "In %s, the edges from a node to itself are left out, such as that of %r.", reading.source, min(loops)
        )
    return replace(found, edges=tuple(edge for edge in found.edges if edge[0] != edge[1])) if loops else found


def note_cycle(found: Graph, reading: Reading) -> None:
    if reading.returns == "dag" and found.lagged is None and found.has_cycle():
        log.warning(
            "There is a cycle in %s, which is scored as it is. If an arrow each way is an undirected edge, set "
            "returns=cpdag.",
            reading.source,
        )


def scores_of(truth: Truth, found: Graph, source: str, mends: Mends) -> dict[str, Value]:
    pag = truth.pag or (truth.whole and pag_among_measured(truth.whole, len(found.names)))
    metrics = score(truth.graph, found, found.determined, whole=truth.whole, true_pag=pag)
    metrics |= lag_scores(lagged_edges(found), truth.lagged)
    if doubt := fits_better_turned(truth.graph, found, source):
        log.warning("%s; %s.", doubt, mends.turning)
    if step := better_shift(truth.graph, found):
        log.warning(
            "The names in %s look shifted by one, as X0 is from X1. If so, %s.", source, mends.shifting.format(step)
        )
    if doubt := ranks_backwards(metrics, source):
        log.warning("%s.", doubt)
    return metrics
