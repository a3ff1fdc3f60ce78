"""From a checked table, or from joined summaries, to the problem that the stages and the search work on."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from glide.errors import InputError
from glide.inputs.joining import Joined
from glide.inputs.missing import filled_cells, never_together
from glide.inputs.table import CleanTable
from glide.knowledge import Constraints
from glide.runtime import node_sets
from glide.runtime.threads import Threads
from glide.runtime.watching import Stopwatch
from glide.settings import Settings
from glide.stages import Problem
from glide.stats.bins import encode
from glide.stats.pooling import pool


def pose(
    table: CleanTable,
    joined: Joined | None,
    constraints: Constraints,
    is_target: np.ndarray | None,
    settings: Settings,
    seed: int,
    threads: Threads,
    stopwatch: Stopwatch,
) -> Problem:
    """Constants and copies stay out of the search, unless the knowledge gives them an edge."""
    required = {node for edge in constraints.required for node in edge}
    aside = {*table.constant, *table.copy_of} - required
    if len(aside) == len(table.columns):
        raise InputError("Every column is constant, so there is nothing to learn from.")
    if joined and (constant := required & set(table.constant)):
        raise InputError(
            f"The knowledge requires an edge at {table.names[min(constant)]!r}, which is constant. Remove it."
        )
    searched = [i for i in range(len(table.columns)) if i not in aside]
    with stopwatch("bins"):
        if joined:
            columns, pooled = pool(joined, searched, threads)
            sites = np.arange(len(joined.rows)) if len(joined.rows) > 1 else None
        else:
            columns, pooled, sites = (
                encode(table, searched, settings.bins, settings.binning, threads),
                None,
                table.sites,
            )
    nodes = [table.columns[i] for i in columns.source]
    among_nodes = constraints.among(columns.source).apart(never_together(nodes))
    targets = None if is_target is None else is_target[:, columns.source]
    return Problem(columns, sites, among_nodes, seed, threads, stopwatch, filled_cells(nodes), targets, pooled)


def blankets_of_nodes(blankets: Mapping[Any, Iterable[Hashable]], columns: Sequence[Hashable]) -> node_sets.NodeSets:
    """`columns` has each node's key in `blankets`. A member that is no node is left out."""
    node = {column: i for i, column in enumerate(columns)}
    links = [(node[x], node[y]) for x in columns for y in blankets[x] if y in node and y != x]
    return node_sets.from_links(node_sets.as_pairs(links), len(columns))
