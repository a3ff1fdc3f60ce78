"""Categorical mechanisms, by ancestral sampling, which is exact."""

from collections.abc import Sequence

import numpy as np

from datagen.mechanisms.noises import Rng
from datagen.spec import DataSpec
from datagen.topologies import TOPOLOGIES
from glide.graph import Graph

FEWEST_LEVELS, MOST_LEVELS = 2, 5


def sample(dag: Graph, spec: DataSpec, site_of_row: np.ndarray, rng: Rng) -> np.ndarray:
    """With random tables. The variables of a bundled network are binary, as in the paper."""
    most = MOST_LEVELS if spec.dataset in TOPOLOGIES or spec.origin else FEWEST_LEVELS
    levels = rng.integers(FEWEST_LEVELS, most + 1, len(dag.names)).tolist()
    return sample_tables(dag, levels, site_of_row, rng, concentration=spec.concentration)


def sample_tables(
    dag: Graph,
    levels: Sequence[int],
    site_of_row: np.ndarray,
    rng: Rng,
    tables: Sequence[np.ndarray] | None = None,
    concentration: float = 1.0,
) -> np.ndarray:
    """Codes (nodes, rows). From each site to the next, one source's marginal is redrawn.

    `tables[node]` has an axis for each parent, in order of number, and a last one for the node. Without tables, each
    row is drawn from a Dirichlet, and only for the combinations of parents that occur: a hub has astronomically many.
    """
    parents = dag.parents()
    sources = [node for node, causes in enumerate(parents) if not causes]
    redrawn = rng.choice(sources, int(site_of_row.max()))
    codes = np.zeros((len(parents), len(site_of_row)), dtype=np.int8)
    for node in dag.causal_order():
        prior = np.full(levels[node], concentration)
        if tables is None:
            row = _combinations(codes, parents[node], levels)
            table = rng.dirichlet(prior, row.max() + 1)
        else:
            row = np.zeros(len(site_of_row), dtype=np.int64)
            for parent in parents[node]:
                row = row * levels[parent] + codes[parent]
            table = tables[node].reshape(-1, levels[node])
        for site in np.flatnonzero(redrawn == node) + 1:
            row[site_of_row >= site] = len(table)
            table = np.vstack([table, rng.dirichlet(prior)])
        cumulative = np.cumsum(table, axis=1)
        draw = rng.random(len(row))
        for bound in (cumulative / cumulative[:, -1:]).T[:-1]:
            codes[node] += draw >= bound[row]
    return codes


def _combinations(codes: np.ndarray, parents: list[int], levels: Sequence[int]) -> np.ndarray:
    """A number for each row that is equal exactly where the parents' values are, and below the number of rows."""
    row = np.zeros(codes.shape[1], dtype=np.int64)
    for parent in parents:
        row = row * levels[parent] + codes[parent]
        if row.max() >= len(row):
            row = np.unique(row, return_inverse=True)[1]
    return row
