"""Data that breaks one assumption of most methods: no hidden cause, no loop, exact values, independent rows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from datagen import mechanisms, series
from datagen.mechanisms.noises import Rng, draw_noise
from datagen.spec import Dataset, DataSpec, Hidden, seeded
from glide.errors import InputError
from glide.graph import Graph, Pair
from glide.runtime.checks import check_choice, check_number
from glide.traversal import distances_from

_NODES_FOR_HIDDEN_CAUSE, _NODES_FOR_LOOP = 5, 6
_FACTORS, _LOADING = 2, 0.6
_BATCHES, _SHIFT = 6, 0.7
_RELIABILITIES = 0.74, 0.96
_SELECTING_COLUMNS = 3
_MOST_GAIN_OF_LOOPS = 0.8  # below 1, so that there is an equilibrium


def check(spec: DataSpec) -> None:
    check_choice("violation", spec.violation, ("none", *KINDS))
    if spec.violation == "none":
        return
    check_number("nodes, with a violation,", spec.nodes, 4, whole=True)
    if spec.sites > 1:
        raise InputError("A violation is simulated at one site. Leave out grid.sites.")
    if spec.violation == "loops" and not spec.mechanism.startswith("linear"):
        raise InputError(f"Loops are solved for linear data, and not for {spec.mechanism}. Choose a linear mechanism.")
    if spec.violation in ("low_memory", "high_memory", "trends", "short_panel") and spec.mechanism not in series.CURVES:
        raise InputError(f"There is no series of {spec.mechanism} data. Choose {' or '.join(series.CURVES)}.")
    if spec.violation == "panel" and not mechanisms.MECHANISMS[spec.mechanism].takes_changes:
        raise InputError(f"There is no panel of {spec.mechanism} data. Choose a continuous mechanism.")


def draw(dag: Graph, spec: DataSpec, seed: int) -> Dataset:
    return KINDS[spec.violation](dag, spec, mechanisms.rng_for(spec, seed), seeded(seed, spec.violation))


def _table(dag: Graph, spec: DataSpec, rng: Rng, *change: Callable[[int, np.ndarray], None]) -> pd.DataFrame:
    sample = mechanisms.MECHANISMS[spec.mechanism].sample
    return mechanisms.as_table(sample(dag, spec, np.zeros(spec.rows, dtype=int), rng, *change), dag)


def _with_roots(dag: Graph, children: list[list[int]]) -> Graph:
    """The graph with one more node for each list of children."""
    arrows = [(len(dag.names) + root, child) for root, own in enumerate(children) for child in own]
    return Graph.from_arrows([*dag.names, *(f"hidden {root}" for root in range(len(children)))], [*dag.arrows, *arrows])


def _control(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    return Dataset(_table(dag, spec, rng), dag, None, hidden=Hidden(dag.arrows, has_pag=True))


def _few_causes(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    size = len(dag.names)
    children = [
        own.choice(size, own.integers(2, 4), replace=False).tolist()
        for _ in range(max(1, size // _NODES_FOR_HIDDEN_CAUSE))
    ]
    whole = _with_roots(dag, children)
    return Dataset(_table(whole, spec, rng).iloc[:, :size], dag, None, hidden=Hidden(whole.arrows, has_pag=True))


def _behind_all(dag: Graph, spec: DataSpec, rng: Rng, added: np.ndarray, roots: int) -> Dataset:
    """`added` goes into the noise of each node. Where a mechanism has no such noise, the roots are parents like any."""
    whole = _with_roots(dag, [list(range(len(dag.names)))] * roots)
    if mechanisms.MECHANISMS[spec.mechanism].takes_changes:

        def add(node: int, values: np.ndarray) -> None:
            values += added[node]

        table = _table(dag, spec, rng, add)
    else:
        table = _table(whole, spec, rng).iloc[:, : len(dag.names)]
    return Dataset(table, dag, None, hidden=Hidden(whole.arrows))


def _factors(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    loadings, factors = own.normal(0, _LOADING, (len(dag.names), _FACTORS)), own.normal(size=(_FACTORS, spec.rows))
    return _behind_all(dag, spec, rng, np.einsum("nf,fr->nr", loadings, factors), _FACTORS)


def _batches(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    shifts = own.normal(0, _SHIFT, (len(dag.names), _BATCHES))
    return _behind_all(dag, spec, rng, shifts[:, own.integers(_BATCHES, size=spec.rows)], 1)


def _loops(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    """Some nodes also cause an ancestor that is not their parent. The values are those of the equilibrium."""
    size, adjacent = len(dag.names), dag.neighbours()
    parents = dag.parents()
    ancestors = [list(distances_from(parents, [node]))[1:] for node in range(size)]
    closing: list[Pair] = [
        (node, above) for node in range(size) for above in ancestors[node] if above not in adjacent[node]
    ]
    truth = Graph.from_arrows(
        dag.names, [*dag.arrows, *own.permutation(closing)[: max(1, size // _NODES_FOR_LOOP)].tolist()]
    )
    weights = truth.adjacency() * rng.uniform(0.4, 1, (size, size)) * rng.choice([-1, 1], (size, size))
    weights /= np.sqrt(1 + (weights**2).sum(axis=0))  # as if each node were standardised
    weights *= min(1, _MOST_GAIN_OF_LOOPS / max(np.abs(np.linalg.eigvals(weights)).max(), 1e-9))
    values = np.linalg.solve(np.eye(size) - weights.T, draw_noise(dag, spec.noise, np.zeros(spec.rows, dtype=int), rng))
    return Dataset(
        mechanisms.as_table(values / values.std(axis=1, keepdims=True), dag), truth, None, hidden=Hidden(truth.arrows)
    )


def _measurement_error(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    """The truth is the graph of the exact values. A category is swapped for that of a random row now and then."""

    def measured(column: pd.Series) -> pd.Series:
        reliability = own.uniform(*_RELIABILITIES)
        if isinstance(column.dtype, pd.CategoricalDtype):
            return column.where(own.random(len(column)) < np.sqrt(reliability), own.permutation(column.to_numpy()))
        return column + column.std() * np.sqrt(1 / reliability - 1) * own.normal(size=len(column))

    table = pd.DataFrame({name: measured(column) for name, column in _table(dag, spec, rng).items()})
    return Dataset(table, dag, None, hidden=Hidden(dag.arrows))


def _selection(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    """Of twice the rows, those stay in which a few columns and some noise have the larger sum."""
    table = _table(dag, replace(spec, rows=2 * spec.rows), rng)
    selecting = table.iloc[:, own.choice(table.shape[1], _SELECTING_COLUMNS, replace=False)].astype(float)
    appeal = ((selecting - selecting.mean()) / selecting.std()).sum(axis=1) + own.normal(size=len(table))
    kept = np.sort(np.argsort(appeal.to_numpy())[spec.rows :])
    return Dataset(table.iloc[kept].reset_index(drop=True), dag, None, hidden=Hidden(dag.arrows))


KINDS: dict[str, Callable[[Graph, DataSpec, Rng, Rng], Dataset]] = {
    "control": _control,  # breaks nothing, and is scored as the others are
    "few_causes": _few_causes,
    "factors": _factors,
    "batches": _batches,
    "loops": _loops,
    "measurement_error": _measurement_error,
    "selection": _selection,
    "low_memory": partial(series.series, memory=0.4),
    "high_memory": partial(series.series, memory=0.9),
    "trends": series.with_trends,
    "panel": series.panel,
    "short_panel": series.short_panel,
}
