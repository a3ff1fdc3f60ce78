"""Puts a few neighbouring nodes in random places, searches on from there, and takes back a worse result."""

import numpy as np

from glide.plus.search.dag import Search
from glide.stages import Findings

KICKED_NODES = 4


def kick(dag: Search, findings: Findings, effort: float) -> None:
    """Only tables of categories need kicks as a rule. Other scores get them for the effort beyond the usual 1."""
    attempts, extra = int((effort - (not dag.traits.has_tables)) * dag.batch), dag.batch
    while attempts > 0:
        centres = np.resize(dag.rng.permutation(dag.nodes), min(dag.batch, attempts))
        if dag.sweep(centres, KICKED_NODES):
            dag.converge()
            attempts, extra = attempts + extra, 0  # a gain shows that there is more to find
        attempts -= len(centres)
