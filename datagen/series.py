"""Tables whose rows depend on each other: series in time, and panels of subjects."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from datagen import mechanisms
from datagen.mechanisms.noises import NOISES
from datagen.spec import Dataset, DataSpec
from glide.graph import Graph

Rng = np.random.Generator

LAGS, UNIT = 2, "subject"
_STEPS_TO_SETTLE, _ROWS_OF_SUBJECT = 200, 20
_WAVES, _STEPS_OF_SEASON, _USUAL_MEMORY = 4, 12, 0.6
_MOST_GAIN = 0.97  # of the whole system from one step to the next, so that it stays bounded
# The effect of a parent's value. A curve must be bounded, or the series might not be.
CURVES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "linear_standardized": lambda x: x,
    "sine": lambda x: 2 * np.sin(x),
}


class _System(NamedTuple):
    dag: Graph  # acts within a step
    edges: list[tuple[int, int, int]]
    weights: np.ndarray  # (lag, cause, effect)
    memories: np.ndarray
    curve: Callable[[np.ndarray], np.ndarray]

    def run(self, values: np.ndarray) -> np.ndarray:
        """From the noise at each step, whose last axis is the nodes, to the values once they have settled."""
        weights, curve = self.weights, self.curve
        order = [node for node in self.dag.causal_order() if weights[0, :, node].any()]
        for step in range(LAGS, len(values)):
            now, lags = values[step], range(1, LAGS + 1)
            now += self.memories * values[step - 1] + sum(curve(values[step - lag]) @ weights[lag] for lag in lags)
            for node in order:
                now[..., node] += curve(now) @ weights[0, :, node]
        return values[_STEPS_TO_SETTLE:]

    def dataset(self, values: np.ndarray, **more_columns: np.ndarray) -> Dataset:
        table = mechanisms.as_table(values.T / values.T.std(axis=1, keepdims=True), self.dag).assign(**more_columns)
        truth = Graph.from_arrows([*self.dag.names, *more_columns], {edge[:2] for edge in self.edges})
        return Dataset(table, truth, None, lagged=sorted(self.edges))


def _system(dag: Graph, spec: DataSpec, rng: Rng, own: Rng, memory: float, lags: int = LAGS) -> _System:
    """Each series has a memory, and on average one cause at an earlier step."""
    size = len(dag.names)
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    lagged = [(*pairs[place], int(own.integers(1, lags + 1))) for place in own.permutation(len(pairs))[:size]]
    edges, weights = [*((i, j, 0) for i, j in dag.arrows), *lagged], np.zeros((LAGS + 1, size, size))
    for cause, effect, lag in edges:
        weights[lag, cause, effect] = rng.uniform(0.3, 0.6) * rng.choice([-1, 1])
    memories = rng.uniform(memory / 2, memory, size)
    while spec.mechanism != "sine" and _gain(weights, memories) > _MOST_GAIN:
        weights[1:] *= 0.95
        memories *= 0.99
    return _System(dag, edges, weights, memories, CURVES[spec.mechanism])


def _noise(spec: DataSpec, rng: Rng, steps: int, *shape: int) -> np.ndarray:
    return NOISES[spec.noise](rng, (_STEPS_TO_SETTLE + steps) * int(np.prod(shape))).reshape(-1, *shape)


def series(dag: Graph, spec: DataSpec, rng: Rng, own: Rng, memory: float) -> Dataset:
    system = _system(dag, spec, rng, own, memory)
    return system.dataset(system.run(_noise(spec, rng, spec.rows, len(dag.names))))


def with_trends(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    """Each column is recorded with a trend and a season of its own, each about as large as its spread."""
    system, size, steps = _system(dag, spec, rng, own, _USUAL_MEMORY), len(dag.names), np.arange(spec.rows)[:, None]
    values = system.run(_noise(spec, rng, spec.rows, size))
    trend = own.normal(0, 3, size) * (steps / spec.rows) ** own.uniform(1, 2, size)
    season = own.normal(size=size) * np.sin(2 * np.pi * (steps / _STEPS_OF_SEASON + own.random(size)))
    return system.dataset(values + values.std(axis=0) * (trend + season))


def short_panel(dag: Graph, spec: DataSpec, rng: Rng, own: Rng) -> Dataset:
    """A few waves of each subject, with effects at lag 1. Half of each node's noise belongs to the subject."""
    system, shape = _system(dag, spec, rng, own, _USUAL_MEMORY, lags=1), (-(-spec.rows // _WAVES), len(dag.names))
    values = system.run(_noise(spec, rng, _WAVES, *shape) + own.normal(size=shape))
    by_subject = values.swapaxes(0, 1).reshape(-1, shape[1])[: spec.rows]
    return system.dataset(by_subject, **{UNIT: (np.arange(spec.rows) // _WAVES).astype(float)})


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
