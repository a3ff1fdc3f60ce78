"""Continuous mechanisms: how a node follows from its parents and its noise."""

from collections.abc import Callable

import numpy as np

from datagen.mechanisms import effects
from datagen.mechanisms.noises import Rng, draw_noise
from datagen.spec import DataSpec
from glide.graph import Graph

Effect = Callable[[np.ndarray, Rng], np.ndarray]
Equation = Callable[[np.ndarray, np.ndarray, Rng], np.ndarray]  # from the parents and the noise

CURVED_NOISE = 0.6  # beside a Gaussian process, whose variance is about 1


def additive(effect: Effect, noise_scale: float = 1.0) -> Equation:
    return lambda parents, noise, rng: effect(parents, rng) + noise_scale * noise


def post_nonlinear(parents: np.ndarray, noise: np.ndarray, rng: Rng) -> np.ndarray:
    """A monotone curve of the effect and the noise together. The children depend on what comes out of the curve."""
    inner = standardised(effects.gaussian_process(parents, rng) + CURVED_NOISE * noise)
    return np.tanh(inner + rng.choice([-0.5, 0.5])) if rng.random() < 0.5 else np.exp(rng.uniform(0.3, 0.7) * inner)


def heteroscedastic(parents: np.ndarray, noise: np.ndarray, rng: Rng) -> np.ndarray:
    """A linear effect, and noise whose spread is log-linear in the parents, within a factor of about 4 either way."""
    log_spread = np.clip(0.5 * standardised(effects.mild_linear(parents, rng)), -1.5, 1.5)
    return effects.mild_linear(parents, rng) + np.exp(log_spread) * noise


def standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1)


def sample(
    equation: Equation,
    standardise_nodes: bool,
    dag: Graph,
    spec: DataSpec,
    site_of_row: np.ndarray,
    rng: Rng,
    change: Callable[[int, np.ndarray], None] | None = None,
) -> np.ndarray:
    """(nodes, rows). A node that is standardised before its children use it gives no hint of the causal order."""
    values, parents = draw_noise(dag, spec.noise, site_of_row, rng), dag.parents()
    for node in dag.causal_order():
        if parents[node]:
            values[node] = equation(values[parents[node]], values[node], rng)
        if change:
            change(node, values[node])
        if standardise_nodes:
            values[node] = standardised(values[node])
    return values
