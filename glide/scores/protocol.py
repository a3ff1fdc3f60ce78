"""What the search needs of a score, and what a score is built from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from glide.runtime.threads import Threads
from glide.stats import moments
from glide.stats.columns import Columns
from glide.stats.counts import Counts, pack
from glide.stats.independence import Statistics
from glide.stats.moment_tests import MomentTests
from glide.stats.pooling import Pooled


@dataclass(frozen=True)
class Traits:
    """How the search should treat a score."""

    # Whether a score comes without a pass over the rows. The search then offers many more candidates.
    is_cheap: bool = False
    # Turning an edge round can call for edges between spouses. A model that fits badly would use them as patches.
    uses_spouses: bool = True
    # Whether the score reads the columns as free tables, in which parents may tell much together and little alone.
    has_tables: bool = False
    # The gain in log likelihood, over the whole graph, below which another sweep is not worth its time.
    worthwhile_gain: float = 0.5
    # Searches that run side by side from one DAG. On a small graph they repeat much of each other's work. This is not
    # the number of threads, so that every machine finds the same graph.
    parts: int = 8
    # By how much an arrow must beat its reverse for that to be clear; None if equivalent graphs score the same.
    direction_margin: float | None = None
    # What a parent that is all but a copy of a stronger one must gain to stay; None if such parents are not pruned.
    redundancy: float | None = field(default=None, kw_only=True)
    # Whether one arrow says so little about its direction that only whole chains can be compared.
    turns_chains: bool = field(default=False, kw_only=True)


class Score(Protocol):
    """A NamedTuple of the arrays and numbers that its kernels read. Two more kernels are optional:

    `best_change(node, parents, options)` does the work of `cache.best_change` in a quicker way, and
    `screen(node, parents, options)` marks the options that are worth scoring.

    A score with a `direction_margin` also has the plain method `noise(node, parents)`, which gives what its model takes
    for the node's noise, or None for a category. One with a `redundancy` has `correlations()`, the `Moments` that say
    how alike two columns are.
    """

    @property
    def tests(self) -> Statistics:
        """The tests that offer new candidates."""

    def traits(self) -> Traits: ...

    def of_parents(self, node: int, parents: np.ndarray) -> float:
        """A kernel: the node's penalised log likelihood given these parents, which are sorted."""


@dataclass(frozen=True)
class ScoreInputs:
    """`counts` and `tests` are those of GLIDE's stages if they ran on these columns, and are used again if they fit."""

    columns: Columns
    sites: np.ndarray | None  # in rising order
    penalty: float
    threads: Threads
    counts: Counts | None = None
    tests: Statistics | None = None
    targets: np.ndarray | None = None  # (sites, columns): where an experiment is known to have changed a mechanism
    pooled: Pooled | None = None  # in place of rows

    @property
    def site(self) -> int:
        """The site is one more node, the last, which has no parents. Without sites this is -1."""
        return -1 if self.sites is None else self.columns.size

    @cached_property
    def nodes(self) -> Columns:
        """The columns and the site."""
        if self.sites is None:
            return self.columns
        return replace(
            self.columns,
            source=np.append(self.columns.source, -1),
            values=[*self.columns.values, np.empty(0)],
            categorical=np.append(self.columns.categorical, True),
            codes=np.vstack([self.columns.codes, self.sites.astype(np.uint8)]),
            levels=np.append(self.columns.levels, self.sites.max() + 1),
            non_normality=np.append(self.columns.non_normality, np.inf),
            matrix=None,
        )

    @property
    def edge_cost(self) -> float:
        """The logarithm of the number of nodes keeps false edges few, however many pairs there are."""
        return float(self.penalty * np.log(self.columns.size + (self.sites is not None)))

    @property
    def weight_cost(self) -> float:
        """BIC's cost of one parameter."""
        return float(self.penalty * np.log(self.pooled.rows.sum() if self.pooled else self.columns.rows) / 2)

    @property
    def site_start(self) -> np.ndarray:
        """The rows of site s are `site_start[s]:site_start[s + 1]`."""
        return np.cumsum([0, *([self.columns.rows] if self.sites is None else np.bincount(self.sites))])

    def counts_of_nodes(self) -> Counts:
        if self.counts is not None and self.sites is None:
            return self.counts
        return pack(self.nodes.codes, self.nodes.levels, self.threads)

    def moment_tests(self, splines: bool) -> MomentTests:
        if self.pooled:
            return MomentTests(self.pooled.with_site)
        of_stages = self.tests if self.sites is None else None
        if isinstance(of_stages, MomentTests) and of_stages.moments.has_splines() == splines:
            return of_stages
        return MomentTests(moments.measure(self.nodes, splines, self.threads))
