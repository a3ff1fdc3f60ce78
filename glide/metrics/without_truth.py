"""What can be said of a graph without a truth: whether it repeats, and whether other rows contradict it."""

from collections import Counter
from collections.abc import Hashable

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.graph import Graph
from glide.metrics.comparison import directions

_LEVEL_OF_A_GAP, _LEVEL_OF_AN_EDGE = 0.001, 0.05
# With many rows every model fails a test, so a dependence must also explain this share of the variance.
_NEGLIGIBLE = 0.005
_MOST_TESTS = 20_000


def marks_by_pair(graph: Graph) -> dict[frozenset[Hashable], Hashable | None]:
    """For each adjacent pair of names in the graph's class: the effect, or None if the edge has no direction."""
    names, of_class = graph.names, directions(graph.cpdag() if graph.is_dag() else graph)
    return {frozenset((names[i], names[j])): arrow and names[arrow[1]] for (i, j), arrow in of_class.items() if i != j}


def agreement(first: Graph, second: Graph) -> float:
    """Cohen's kappa of what two classes say of each pair: no edge, an undirected one, or an arrow either way.

    It is 1 if they agree on all, and 0 if they agree as chance would have it. So two empty graphs get 0, and so do two
    complete ones.
    """
    size = len({*first.names, *second.names})
    pairs, (mine, theirs) = size * (size - 1) // 2, map(marks_by_pair, (first, second))
    differing = len({pair for pair, _ in mine.items() ^ theirs.items()})

    def shares(marks: dict[frozenset[Hashable], Hashable | None]) -> np.ndarray:
        is_directed = Counter(effect is not None for effect in marks.values())
        return np.array([pairs - len(marks), is_directed[False], is_directed[True] / 2, is_directed[True] / 2]) / pairs

    by_chance = float(shares(mine) @ shares(theirs))
    return 0.0 if by_chance > 1 - 1e-12 else 1 - differing / pairs / (1 - by_chance)


def markov_violations(graph: Graph, rows: pd.DataFrame, seed: int) -> float | None:
    """The share of pairs on which these rows contradict the graph. None if they are too few to test.

    Each pair is tested given the other parents of its later node. A pair without an edge must be independent, which
    the empty graph fails. A pair with an edge must be dependent, which the complete graph fails.
    """
    from glide.knowledge import Knowledge
    from glide.preparation import Task, prepare_problem
    from glide.settings import Settings
    from glide.stages import prepare_tests
    from glide.stats.counts import pack
    from glide.stats.independence import evidence, level_of
    from glide.table.gate import Declared, validate

    try:
        table = validate(rows[sorted(rows.columns, key=str)], declared=Declared(independent_rows=True))
        problem = prepare_problem(Task(table, Knowledge().resolve(table.names)), Settings())
    except InputError:
        return None
    columns = problem.columns
    tests = prepare_tests(problem, pack(columns.codes, columns.levels, problem.threads), "auto")
    dag = _member_of_class(graph, [table.names[column] for column in columns.source])
    order, parents = dag.causal_order(), dag.parents()
    of_gap, of_edge, tested, failed = level_of(_LEVEL_OF_A_GAP), level_of(_LEVEL_OF_AN_EDGE), 0, 0
    for place in np.random.default_rng(seed).permutation(len(order)):
        node, given = order[place], np.array(parents[order[place]], dtype=np.int64)
        apart = np.setdiff1d(np.array(order[:place], dtype=np.int64), given)
        failed += int((evidence(tests, of_gap, node, apart, given) > _NEGLIGIBLE * columns.rows).sum())
        for i in range(len(given)):
            failed += int(evidence(tests, of_edge, node, given[i : i + 1], np.delete(given, i))[0] <= 0)
        if (tested := tested + int(place)) >= _MOST_TESTS:
            break
    return failed / tested if tested else None


def _member_of_class(graph: Graph, names: list[Hashable]) -> Graph:
    """A DAG on these names. Where the arrows form a cycle, as PC's may, some are turned."""
    import networkx as nx

    place = {name: i for i, name in enumerate(names)}
    named = ((place.get(graph.names[i]), place.get(graph.names[j]), marks) for i, j, marks in graph.edges if i != j)
    oriented = Graph.from_edges(names, (edge for edge in named if None not in edge)).oriented()  # type: ignore[misc]
    ends = nx.dfs_postorder_nodes(nx.DiGraph(dict(enumerate(oriented.children()))))
    rank = {node: -number for number, node in enumerate(ends)}
    return Graph.from_arrows(names, (sorted(arrow, key=rank.__getitem__) for arrow in oriented.arrows))
