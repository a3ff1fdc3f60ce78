"""Puts a few neighbouring nodes in random places, searches on from there, and takes back a worse result."""

import numpy as np

from glide.plus.search.dag import Search
from glide.stages import Findings

KICKED_NODES = 4


def kick(dag: Search, findings: Findings, effort: float) -> None:
    """Kicks raise the score far more often than the accuracy, so they get only the effort beyond the usual 1."""
    attempts = int((effort - 1) * dag.batch)
    while attempts > 0:
        centres = np.resize(dag.rng.permutation(dag.nodes), min(dag.batch, attempts))
        if dag.sweep(centres, KICKED_NODES):
            dag.converge()
        attempts -= len(centres)
