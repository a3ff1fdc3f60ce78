"""Tables whose rows depend on each other: series in time, and panels of subjects."""

from collections.abc import Callable

import numpy as np

from datagen import mechanisms
from datagen.mechanisms.noises import NOISES
from datagen.spec import Dataset, DataSpec
from glide.graph import Graph

Rng = np.random.Generator

LAGS, UNIT = 2, "subject"
_STEPS_TO_SETTLE, _ROWS_OF_SUBJECT = 200, 20
_MOST_GAIN = 0.97  # of the whole system from one step to the next, so that it stays bounded
# The effect of a parent's value. A curve must be bounded, or the series might not be.
CURVES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "linear_standardized": lambda x: x,
    "sine": lambda x: 2 * np.sin(x),
}


def series(dag: Graph, spec: DataSpec, rng: Rng, own: Rng, memory: float) -> Dataset:
    """The DAG acts within a step. Each series also has a memory, and on average one cause at lag 1 or 2."""
    size, curve = len(dag.names), CURVES[spec.mechanism]
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    lagged = [(*pairs[place], int(own.integers(1, LAGS + 1))) for place in own.permutation(len(pairs))[:size]]
    edges, weights = [*((i, j, 0) for i, j in dag.arrows), *lagged], np.zeros((LAGS + 1, size, size))
    for cause, effect, lag in edges:
        weights[lag, cause, effect] = rng.uniform(0.3, 0.6) * rng.choice([-1, 1])
    memories = rng.uniform(memory / 2, memory, size)
    while spec.mechanism != "sine" and _gain(weights, memories) > _MOST_GAIN:
        weights[1:] *= 0.95
        memories *= 0.99

    values = NOISES[spec.noise](rng, (_STEPS_TO_SETTLE + spec.rows) * size).reshape(-1, size)
    order = [node for node in dag.to_igraph().topological_sorting() if weights[0, :, node].any()]
    for step in range(LAGS, len(values)):
        now = values[step]
        now += memories * values[step - 1] + sum(curve(values[step - lag]) @ weights[lag] for lag in range(1, LAGS + 1))
        for node in order:
            now[node] += curve(now) @ weights[0, :, node]
    values = values[_STEPS_TO_SETTLE:].T
    table = mechanisms.as_table(values / values.std(axis=1, keepdims=True), dag)
    return Dataset(table, Graph.from_arrows(dag.names, {edge[:2] for edge in edges}), None, lagged=sorted(edges))


def _gain(weights: np.ndarray, memories: np.ndarray) -> float:
    size = len(memories)
    of_lags = [weights[1] + np.diag(memories), *weights[2:]]
    companion = np.eye(LAGS * size, k=-size)
    companion[:size] = np.linalg.solve(np.eye(size) - weights[0].T, np.hstack([own.T for own in of_lags]))
    return float(np.abs(np.linalg.eigvals(companion)).max())


def panel(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    """Half of each node's noise belongs to the subject, whose number is one more column."""
    subjects = np.arange(spec.rows) // _ROWS_OF_SUBJECT
    levels = own.normal(size=(len(dag.names), subjects[-1] + 1))

    def add_level(node: int, values: np.ndarray) -> None:
        values += levels[node, subjects]

    columns = mechanisms.MECHANISMS[spec.mechanism].sample(dag, spec, np.zeros(spec.rows, dtype=int), rng, add_level)
    table = mechanisms.as_table(columns, dag).assign(**{UNIT: subjects.astype(float)})
    return Dataset(table, Graph.from_arrows([*dag.names, UNIT], dag.arrows), None)
