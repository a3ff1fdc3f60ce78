"""Algorithm 1: the stages in order."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from glide import environments
from glide.assembly import assemble, choose_parents
from glide.basis import find_basis
from glide.blankets import learn_blankets
from glide.candidates import ParentSet, candidate_sets
from glide.graph import Pair
from glide.invariance import variances
from glide.knowledge import Constraints
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.settings import Settings
from glide.spouses import remove_spouses
from glide.stats import independence, moments
from glide.stats.bins import Columns
from glide.stats.count_tests import CountTests
from glide.stats.counts import Counts, pack
from glide.stats.independence import Statistics
from glide.stats.moment_tests import MomentTests


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - start


@dataclass(frozen=True)
class Problem:
    """What one fit works on. Nodes are numbered as in `columns`."""

    columns: Columns
    sites: np.ndarray | None
    constraints: Constraints
    seed: int
    threads: Threads
    stopwatch: Stopwatch
    missing: np.ndarray | None = None  # (columns, rows): the cells whose values stand in for gaps


@dataclass(frozen=True)
class Findings:
    counts: Counts
    tests: Statistics
    pairwise: np.ndarray  # the evidence that each two columns are dependent
    basis: np.ndarray
    blankets: NodeSets
    neighbours: NodeSets
    candidates: list[list[ParentSet]]
    variances: list[list[float]]
    bounded: np.ndarray
    arrows: list[Pair]


def run_stages(problem: Problem, settings: Settings, given_blankets: NodeSets | None) -> Findings:
    columns, threads, timed = problem.columns, problem.threads, problem.stopwatch
    screening = independence.level_of(settings.alpha / (columns.size if settings.bonferroni else 1))
    pruning = screening if settings.candidate_alpha is None else independence.level_of(settings.candidate_alpha)

    with timed("tests"):
        counts = pack(columns.codes, columns.levels, threads)
        tests = _prepare_tests(columns, counts, settings.test, threads)
        pairwise = independence.dependence(tests, screening, threads)
    with timed("basis"):
        eligible = np.array([not problem.constraints.required_parents(x) for x in range(columns.size)])
        basis = find_basis(pairwise > 0, eligible)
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
    with timed("environments"):
        if problem.sites is None:
            made, tested_on = environments.from_basis(counts, basis, pairwise, settings, problem.seed, threads)
        else:
            made, tested_on = environments.one_for_all(environments.from_sites(problem.sites), columns.size)
    with timed("invariance"):
        spread = variances(counts, candidates, made, tested_on, threads)
    with timed("graph"):
        claims = choose_parents(candidates, spread, settings.epsilon)
        arrows = assemble(claims, problem.constraints.required, columns.size)
    return Findings(counts, tests, pairwise, basis, blankets, neighbours, candidates, spread, bounded | crowded, arrows)


def _prepare_tests(columns: Columns, counts: Counts, test: str, threads: Threads) -> Statistics:
    if test in ("g", "chi_square") or columns.categorical.all():
        return CountTests(counts, is_g_test=test != "chi_square")
    splines = test == "spline" or (test == "auto" and not moments.looks_linear(columns))
    return MomentTests(moments.measure(columns, splines, threads))
