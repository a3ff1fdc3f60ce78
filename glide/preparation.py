"""From a validated table to the problem that the stages and the search work on, and back to its columns."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from glide.errors import InputError
from glide.graph import Pair
from glide.knowledge import Constraints
from glide.runtime import node_sets
from glide.runtime.threads import Threads
from glide.runtime.watching import Stopwatch
from glide.settings import Settings
from glide.stages import Findings, Problem
from glide.stats.columns import encode
from glide.stats.pooling import pool
from glide.table.missing import filled_cells, never_together
from glide.table.table import Table


@dataclass(frozen=True)
class Task:
    """All that one fit is given. Columns are numbered as in the table."""

    table: Table
    constraints: Constraints
    targets: np.ndarray | None = None  # (sites, columns): where an experiment is known to have changed a mechanism
    seed: int = 0
    threads: Threads = field(default_factory=Threads)
    stopwatch: Stopwatch = field(default_factory=Stopwatch)
    past: frozenset[int] = frozenset()  # the columns that are lagged copies, whose own causes are not modelled


@dataclass(frozen=True)
class Result:
    """All that one fit returns. Every view of the graph is derived from `edges`."""

    edges: pd.DataFrame  # as glide/edge_tables.py describes it, with the places of the columns for their names
    findings: Findings
    nodes: list[Hashable]  # the name of each node of the findings
    notes: list[str]


def prepare_problem(task: Task, settings: Settings) -> Problem:
    """Constants and copies stay out of the search, unless the knowledge gives them an edge."""
    table, required = task.table, {node for edge in task.constraints.required for node in edge}
    aside = {*table.constant, *table.copy_of} - required
    if len(aside) == len(table.columns):
        raise InputError("Every column is constant, so there is nothing to learn from.")
    if table.summaries and (constant := required & set(table.constant)):
        raise InputError(
            f"The knowledge requires an edge at {table.names[min(constant)]!r}, which is constant. Remove it."
        )
    searched, sites, pooled = [i for i in range(len(table.columns)) if i not in aside], table.sites, None
    with task.stopwatch("bins"):
        if table.summaries:
            columns, pooled = pool(table, searched, task.threads)
            sites = np.arange(len(table.site_names)) if table.site_names else None
        else:
            columns = encode(table, searched, settings.bins, settings.binning, task.threads)
    nodes = [table.columns[i] for i in columns.source]
    constraints = task.constraints.among(columns.source).apart(never_together(nodes))
    targets = None if task.targets is None else task.targets[:, columns.source]
    return Problem(
        columns, sites, constraints, task.seed, task.threads, task.stopwatch, filled_cells(nodes), targets, pooled
    )


def arrows_of_copies(task: Task, problem: Problem) -> list[Pair]:
    """Each copy that stayed out of the search is joined to its twin, in a direction that the knowledge allows."""
    arrows = []
    for copy in sorted(task.table.copy_of.keys() - set(problem.columns.source.tolist())):
        twin = task.table.copy_of[copy]
        arrows += [arrow for arrow in ((twin, copy), (copy, twin)) if not task.constraints.forbids(*arrow)][:1]
    return arrows


def blankets_of_nodes(blankets: Mapping[Any, Iterable[Hashable]], columns: Sequence[Hashable]) -> node_sets.NodeSets:
    """`columns` has each node's key in `blankets`. A member that is no node is left out."""
    node = {column: i for i, column in enumerate(columns)}
    links = [(node[x], node[y]) for x in columns for y in blankets[x] if y in node and y != x]
    return node_sets.from_links(node_sets.as_pairs(links), len(columns))
