"""The noise of continuous nodes, and how it differs between sites."""

from collections.abc import Callable

import numpy as np

from glide.graph import Graph

Rng = np.random.Generator

# All have mean 0 and variance 1.
NOISES: dict[str, Callable[[Rng, int], np.ndarray]] = {
    "gaussian": lambda rng, rows: rng.standard_normal(rows),
    "gumbel": lambda rng, rows: (rng.gumbel(size=rows) - np.euler_gamma) * np.sqrt(6) / np.pi,
    "exponential": lambda rng, rows: rng.exponential(size=rows) - 1,
    "uniform": lambda rng, rows: rng.uniform(-np.sqrt(3), np.sqrt(3), rows),
}


def draw_noise(dag: Graph, noise: str, site_of_row: np.ndarray, rng: Rng) -> np.ndarray:
    """(nodes, rows). From each site to the next, one source gets a new mean and scale."""
    values = np.empty((len(dag.names), len(site_of_row)))
    for node in range(len(values)):
        values[node] = NOISES[noise](rng, len(site_of_row))
    sources = [node for node, parents in enumerate(dag.parents()) if not parents]
    unshifted: dict[int, np.ndarray] = {}
    for site in range(1, int(site_of_row.max()) + 1):
        source, rows = int(rng.choice(sources)), site_of_row >= site
        original = unshifted.setdefault(source, values[source].copy())
        values[source, rows] = rng.uniform(-2, 2) + rng.uniform(0.5, 2) * original[rows]
    return values
