"""Metrics for a truth with hidden nodes: the marks of its PAG, and whether a claimed cause is one."""

from collections.abc import Callable

from glide.graph import DIRECTED, WITH_ONE_HEAD, Graph, Pair
from glide.metrics.commitments import share
from glide.metrics.comparison import Comparison, Known
from glide.traversal import distances_from


def adjacencies(pag: Graph) -> set[Pair]:
    return {(min(i, j), max(i, j)) for i, j, _ in pag.edges}


def arrowheads(pag: Graph) -> set[Pair]:
    return _ends(pag, "<>")


def tails(pag: Graph) -> set[Pair]:
    return _ends(pag, "-")


def _ends(pag: Graph, wanted: str) -> set[Pair]:
    """Each pair `(a, b)` whose edge has one of these marks at b."""
    return {
        end for i, j, marks in pag.edges for end, mark in (((j, i), marks[0]), ((i, j), marks[-1])) if mark in wanted
    }


def agreement(parts: Callable[[Graph], set[Pair]], measure: str, graphs: Comparison) -> float | None:
    """`measure` is "precision", "recall" or "f1"."""
    if graphs.true_pag is None:
        return None
    true, found = parts(graphs.true_pag), parts(graphs.found_pag)
    whole = {"precision": 2 * len(found), "recall": 2 * len(true), "f1": len(found) + len(true)}[measure]
    return share(2 * len(true & found), whole)


def _claims(graphs: Comparison) -> set[Pair]:
    """The arrows of which a method says that one end causes the other. `o->` says less."""
    if graphs.stated_pag is None and graphs.determined is None:
        return {(i, j) for i, j, marks in graphs.found_class.edges if marks in WITH_ONE_HEAD}
    with_tail = {(i, j) for i, j, marks in graphs.found_pag.edges if marks == DIRECTED}
    return with_tail if graphs.determined is None else with_tail & set(graphs.determined)


def true_claims(graphs: Comparison) -> float | None:
    """A cause may act by way of other nodes, hidden or not."""
    if graphs.known is Known.CLASS:
        return None
    whole = graphs.whole or graphs.truth
    children, claims = whole.children(), _claims(graphs)
    effects = {cause: distances_from(children, [cause]) for cause in {cause for cause, _ in claims}}
    return share(sum(effect in effects[cause] for cause, effect in claims), len(claims))
