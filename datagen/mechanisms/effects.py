"""Random functions of a node's parents. Each takes their values as rows."""

import numpy as np

from datagen.mechanisms.noises import Rng

HIDDEN_UNITS = 100
_WAVES = 100
_BLOCK_ROWS = 2048  # keeps the hidden layer in the cache


def signed_weights(rng: Rng, *shape: int) -> np.ndarray:
    return rng.uniform(0.5, 2, shape) * rng.choice([-1, 1], shape)


def linear(parents: np.ndarray, rng: Rng) -> np.ndarray:
    # einsum, unlike BLAS, sums in the same order for any number of threads.
    return np.einsum("p,pn->n", signed_weights(rng, len(parents)), parents)


def network(parents: np.ndarray, rng: Rng) -> np.ndarray:
    inner, outer = signed_weights(rng, HIDDEN_UNITS, len(parents)), signed_weights(rng, HIDDEN_UNITS)
    effect = np.empty(parents.shape[1])
    for low in range(0, len(effect), _BLOCK_ROWS):
        rows = slice(low, low + _BLOCK_ROWS)
        hidden = np.einsum("hp,pn->hn", inner / 2, parents[:, rows]).astype(np.float32)
        # sigmoid(a) = (1 + tanh(a / 2)) / 2, and tanh is several times faster.
        effect[rows] = (outer.sum() + np.einsum("h,hn->n", outer.astype(np.float32), np.tanh(hidden))) / 2
    return effect


def sine(parents: np.ndarray, rng: Rng) -> np.ndarray:
    """Additive and smooth, as SCORE, DAS and CAM assume."""
    return np.einsum("p,pn->n", 2 * rng.choice([-1.0, 1.0], len(parents)), np.sin(parents))


def mild_linear(parents: np.ndarray, rng: Rng) -> np.ndarray:
    """With weights ±U(0.4, 1), for parents of variance 1."""
    return np.einsum("p,pn->n", rng.uniform(0.4, 1, len(parents)) * rng.choice([-1, 1], len(parents)), parents)


def product(parents: np.ndarray, rng: Rng) -> np.ndarray:
    """Two parents act through their product, so that neither shows in the mean alone. Any others are mildly linear."""
    if len(parents) < 2:
        return mild_linear(parents, rng)
    first, second, *others = rng.permutation(len(parents))
    return parents[first] * parents[second] + mild_linear(parents[others], rng)


def gaussian_process(parents: np.ndarray, rng: Rng) -> np.ndarray:
    """A draw from the process whose kernel is exp(-distance² / 2), as a sum of random waves (Rahimi and Recht 2007)."""
    frequencies, phases = rng.standard_normal((_WAVES, len(parents))), rng.uniform(0, 2 * np.pi, (_WAVES, 1))
    heights = (rng.standard_normal(_WAVES) * np.sqrt(2 / _WAVES)).astype(np.float32)
    effect = np.empty(parents.shape[1])
    for low in range(0, len(effect), _BLOCK_ROWS):
        rows = slice(low, low + _BLOCK_ROWS)
        angles = (np.einsum("wp,pn->wn", frequencies, parents[:, rows]) + phases).astype(np.float32)
        effect[rows] = np.einsum("w,wn->n", heights, np.cos(angles))
    return effect


def additive_gaussian_process(parents: np.ndarray, rng: Rng) -> np.ndarray:
    return np.sum([gaussian_process(parent[None], rng) for parent in parents], axis=0)
