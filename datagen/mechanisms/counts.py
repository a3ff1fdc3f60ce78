"""Poisson counts whose rate is log-linear in the parents."""

import numpy as np

from datagen.mechanisms.continuous import standardised
from datagen.mechanisms.effects import mild_linear
from datagen.mechanisms.noises import Rng, draw_noise
from datagen.spec import DataSpec
from glide.graph import Graph

_LOG_TYPICAL_COUNT = 1.5
_LOG_TYPICAL_COUNTS = 0.5, 4.5  # where they vary by column, which keeps the variances from showing the causal order


def sample(dag: Graph, spec: DataSpec, site_of_row: np.ndarray, rng: Rng, varied: bool = False) -> np.ndarray:
    """(nodes, rows). A child depends on the standardised log(1 + count) of each parent; a source, on its noise."""
    causes, parents = draw_noise(dag, "gaussian", site_of_row, rng), dag.parents()
    counts = np.empty(causes.shape, dtype=np.int64)
    for node in dag.causal_order():
        drive = mild_linear(causes[parents[node]], rng) if parents[node] else causes[node]
        typical = rng.uniform(*_LOG_TYPICAL_COUNTS) if varied else _LOG_TYPICAL_COUNT
        counts[node] = rng.poisson(np.exp(typical + np.clip(0.5 * drive, -3, 3)))
        causes[node] = standardised(np.log1p(counts[node]))
    return counts
