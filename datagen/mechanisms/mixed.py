"""Half of the nodes categorical and half continuous, each kind depending on both."""

import numpy as np

from datagen.mechanisms.continuous import standardised
from datagen.mechanisms.effects import mild_linear
from datagen.mechanisms.noises import Rng, draw_noise
from datagen.spec import DataSpec
from glide.graph import Graph

FEWEST_LEVELS, MOST_LEVELS = 2, 4
_CURVED_SHARE = 0.5  # of the edges from numbers
_CURVES = (lambda x: np.tanh(2 * x), np.abs, lambda x: np.sin(1.5 * x))


def sample(dag: Graph, spec: DataSpec, site_of_row: np.ndarray, rng: Rng) -> list[np.ndarray]:
    """A number is a sum of its parents' effects plus noise. A category is a softmax of one such sum for each level."""
    noise, parents = draw_noise(dag, spec.noise, site_of_row, rng), dag.parents()
    is_category = rng.permutation(len(parents)) < len(parents) // 2
    columns = list(noise)
    for node in dag.causal_order():
        curves = [int(rng.integers(len(_CURVES))) if rng.random() < _CURVED_SHARE else None for _ in parents[node]]
        causes = [columns[parent] for parent in parents[node]]
        if is_category[node]:
            count = rng.integers(FEWEST_LEVELS, MOST_LEVELS + 1)
            # A source's noise tilts its levels, which lets sites shift it too.
            drives = np.array(
                [_drive(causes, curves, rng) if causes else level * noise[node] / count for level in range(count)]
            )
            columns[node] = (drives + rng.gumbel(size=drives.shape)).argmax(axis=0).astype(np.int8)
        else:
            columns[node] = standardised(noise[node] + (_drive(causes, curves, rng) if causes else 0))
    return columns


def _drive(causes: list[np.ndarray], curves: list[int | None], rng: Rng) -> np.ndarray:
    effects = []
    for values, curve in zip(causes, curves, strict=True):
        if values.dtype == np.int8:
            values = rng.standard_normal(MOST_LEVELS)[values]
        elif curve is not None:
            values = _CURVES[curve](values)
        effects.append(standardised(values))
    return mild_linear(np.array(effects), rng)
