"""Experiments: at each site but the first, the mechanisms of a few nodes are changed."""

from collections.abc import Callable

import numpy as np

from datagen.mechanisms.noises import Rng

KINDS = ("none", "hard", "soft")
_SHIFTS = 1.0, 2.0  # in standard deviations of the usual noise, either way

Change = Callable[[int, np.ndarray], None]  # alters a node's values in place, before its children see them


def draw_targets(nodes: int, sites: int, count: int, rng: Rng) -> list[list[int]]:
    return [[], *(sorted(rng.choice(nodes, count, replace=False).tolist()) for _ in range(sites - 1))]


def changes(kind: str, targets: list[list[int]], site_of_row: np.ndarray, rng: Rng) -> Change:
    """A hard intervention replaces the node by shifted noise. A soft one adds such noise, so its parents still act."""

    def change(node: int, values: np.ndarray) -> None:
        for site in (site for site, own in enumerate(targets) if node in own):
            rows = site_of_row == site
            noise = rng.choice([-1, 1]) * rng.uniform(*_SHIFTS) + rng.standard_normal(np.count_nonzero(rows))
            values[rows] = noise if kind == "hard" else values[rows] + noise

    return change
