"""Algorithm 1: the stages in order."""

from dataclasses import dataclass, replace

import numpy as np

from glide import environments
from glide.assembly import assemble, choose_parents
from glide.basis import find_basis
from glide.blankets import learn_blankets
from glide.candidates import ParentSet, candidate_sets
from glide.graph import Pair
from glide.invariance import regression_variances, variances
from glide.knowledge import Constraints
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.runtime.watching import Stopwatch
from glide.settings import Settings
from glide.spouses import remove_spouses
from glide.stats import independence, moments
from glide.stats.columns import Columns
from glide.stats.count_tests import CountTests
from glide.stats.counts import Counts, pack
from glide.stats.independence import Statistics
from glide.stats.moment_tests import MomentTests
from glide.stats.pooling import Pooled


@dataclass(frozen=True)
class Problem:
    """What one fit works on. Nodes are numbered as in `columns`."""

    columns: Columns
    sites: np.ndarray | None
    constraints: Constraints
    seed: int
    threads: Threads
    stopwatch: Stopwatch
    missing: np.ndarray | None = None  # (columns, rows): the cells whose values are imputed
    targets: np.ndarray | None = None  # (sites, columns): where an experiment is known to have changed a mechanism
    pooled: Pooled | None = None  # in place of rows. `columns` then has no values, and `sites` one entry for each site
    penalty: float = 1.0  # scales what a search asks of an edge

    def within_sites(self) -> "Problem":
        """For a search on correlations from which the sites' means have been taken out."""
        return replace(self, sites=None, targets=None)


@dataclass(frozen=True)
class Findings:
    counts: Counts | None  # None from summaries
    tests: Statistics
    pairwise: np.ndarray  # the evidence that each two columns are dependent
    basis: np.ndarray
    blankets: NodeSets
    neighbours: NodeSets
    candidates: list[list[ParentSet]]
    variances: list[list[float]]
    bounded: np.ndarray
    arrows: list[Pair]


def run_stages(
    problem: Problem, settings: Settings, given_blankets: NodeSets | None, tie_ranks: np.ndarray | None = None
) -> Findings:
    """`tie_ranks` chooses among the bases that Algorithm 2 allows."""
    columns, threads, timed = problem.columns, problem.threads, problem.stopwatch
    screening = independence.level_of(settings.alpha / (columns.size if settings.bonferroni else 1))
    pruning = screening if settings.candidate_alpha is None else independence.level_of(settings.candidate_alpha)

    with timed("tests"):
        counts = None if problem.pooled else pack(columns.codes, columns.levels, threads)
        tests = prepare_tests(problem, counts, settings.test)
        pairwise = independence.dependence(tests, screening, threads)
    with timed("basis"):
        eligible = np.array([not problem.constraints.required_parents(x) for x in range(columns.size)])
        basis = find_basis(pairwise > 0, eligible, tie_ranks)
    with timed("blankets"):
        if given_blankets is None:
            blankets, bounded = learn_blankets(tests, screening, pairwise, threads)
        else:
            blankets, bounded = given_blankets, np.zeros(columns.size, dtype=bool)
    with timed("spouses"):
        neighbours = blankets
        if settings.remove_spouses:
            neighbours, crowded = remove_spouses(tests, screening, pairwise, blankets, threads)
            bounded |= crowded
    with timed("candidates"):
        is_basis = np.isin(np.arange(columns.size), basis)
        candidates, crowded = candidate_sets(
            tests, pruning, pairwise, blankets, neighbours, is_basis, problem.constraints, threads
        )
    if problem.pooled:
        with timed("invariance"):
            spread = regression_variances(problem.pooled, candidates, problem.targets)
    else:
        assert counts is not None
        with timed("environments"):
            if problem.sites is None:
                made, tested_on = environments.from_basis(counts, basis, pairwise, settings, problem.seed, threads)
            elif problem.targets is None:
                made, tested_on = environments.one_for_all(environments.from_sites(problem.sites), columns.size)
            else:
                made, tested_on = environments.without_targets(problem.sites, problem.targets)
        with timed("invariance"):
            spread = variances(counts, candidates, made, tested_on, threads, settings.statistic == "equation2")
    with timed("graph"):
        claims = choose_parents(candidates, spread, settings.epsilon)
        arrows = assemble(claims, problem.constraints.required, columns.size)
    return Findings(counts, tests, pairwise, basis, blankets, neighbours, candidates, spread, bounded | crowded, arrows)


def prepare_tests(problem: Problem, counts: Counts | None, test: str) -> Statistics:
    columns, threads = problem.columns, problem.threads
    if problem.pooled:
        return MomentTests(problem.pooled.moments)
    if counts and (test in ("g", "chi_square") or columns.categorical.all()):
        return CountTests(counts, is_g_test=test != "chi_square")
    splines = test == "spline" or (test == "auto" and not moments.looks_linear(columns))
    return MomentTests(moments.measure(columns, splines, threads))
