"""Continuous mechanisms: each node is a function of its parents plus noise."""

from collections.abc import Callable

import numpy as np

from glide.graph import Graph

HIDDEN_UNITS = 100
_BLOCK_ROWS = 2048  # keeps the hidden layer in the cache

Rng = np.random.Generator

# All have mean 0 and variance 1.
NOISES: dict[str, Callable[[Rng, int], np.ndarray]] = {
    "gaussian": lambda rng, rows: rng.standard_normal(rows),
    "gumbel": lambda rng, rows: (rng.gumbel(size=rows) - np.euler_gamma) * np.sqrt(6) / np.pi,
    "exponential": lambda rng, rows: rng.exponential(size=rows) - 1,
    "uniform": lambda rng, rows: rng.uniform(-np.sqrt(3), np.sqrt(3), rows),
}


def _weights(rng: Rng, *shape: int) -> np.ndarray:
    return rng.uniform(0.5, 2, shape) * rng.choice([-1, 1], shape)


def _linear(parents: np.ndarray, rng: Rng) -> np.ndarray:
    # einsum, unlike BLAS, sums in the same order for any number of threads.
    return np.einsum("p,pn->n", _weights(rng, len(parents)), parents)


def _network(parents: np.ndarray, rng: Rng) -> np.ndarray:
    inner, outer = _weights(rng, HIDDEN_UNITS, len(parents)), _weights(rng, HIDDEN_UNITS)
    effect = np.empty(parents.shape[1])
    for low in range(0, len(effect), _BLOCK_ROWS):
        rows = slice(low, low + _BLOCK_ROWS)
        hidden = np.einsum("hp,pn->hn", inner / 2, parents[:, rows]).astype(np.float32)
        # sigmoid(a) = (1 + tanh(a / 2)) / 2, and tanh is several times faster.
        effect[rows] = (outer.sum() + np.einsum("h,hn->n", outer.astype(np.float32), np.tanh(hidden))) / 2
    return effect


def _sine(parents: np.ndarray, rng: Rng) -> np.ndarray:
    """Additive and smooth, as SCORE, DAS and CAM assume."""
    return np.einsum("p,pn->n", 2 * rng.choice([-1.0, 1.0], len(parents)), np.sin(parents))


MECHANISMS: dict[str, Callable[[np.ndarray, Rng], np.ndarray]] = {
    "linear": _linear,
    "nonlinear": _network,
    "sine": _sine,
}


def sample(dag: Graph, mechanism: str, noise: str, site_of_row: np.ndarray, rng: Rng) -> np.ndarray:
    """(nodes, rows). From each site to the next, one source gets a new mean and scale."""
    parents = dag.parents()
    values = np.empty((len(parents), len(site_of_row)))
    for node in range(len(parents)):
        values[node] = NOISES[noise](rng, len(site_of_row))
    sources = [node for node, own in enumerate(parents) if not own]
    unshifted: dict[int, np.ndarray] = {}
    for site in range(1, int(site_of_row.max()) + 1):
        source, rows = int(rng.choice(sources)), site_of_row >= site
        original = unshifted.setdefault(source, values[source].copy())
        values[source, rows] = rng.uniform(-2, 2) + rng.uniform(0.5, 2) * original[rows]
    for node in dag.to_igraph().topological_sorting():
        if parents[node]:
            values[node] += MECHANISMS[mechanism](values[parents[node]], rng)
    return values
