"""Algorithm 1: the stages in order."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from glide import environments, families, independence, moments
from glide.assembly import assemble, choose_parents
from glide.basis import find_basis
from glide.binning import Columns
from glide.blankets import learn_blankets
from glide.candidates import ParentSet, candidate_sets
from glide.counting import pack
from glide.graph import Pair
from glide.independence import Tests
from glide.invariance import variances
from glide.knowledge import Constraints
from glide.parallel import Threads
from glide.sets import Sets
from glide.settings import Settings
from glide.spouses import remove_spouses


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


@dataclass(frozen=True)
class Findings:
    tests: Tests
    basis: np.ndarray
    blankets: Sets
    neighbours: Sets
    candidates: list[list[ParentSet]]
    variances: list[list[float]]
    bounded: np.ndarray
    arrows: list[Pair]


def run_stages(problem: Problem, settings: Settings, given_blankets: Sets | None) -> Findings:
    columns, threads, timed = problem.columns, problem.threads, problem.stopwatch
    screening = independence.level(settings.alpha / (columns.size if settings.bonferroni else 1))
    pruning = screening if settings.candidate_alpha is None else independence.level(settings.candidate_alpha)

    with timed("tests"):
        tests = _prepare_tests(columns, settings.test, threads)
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
            made, tested_on = families.from_basis(tests.counts, basis, pairwise, settings, problem.seed, threads)
        else:
            made, tested_on = families.one_for_all(environments.from_sites(problem.sites), columns.size)
    with timed("invariance"):
        spread = variances(tests.counts, candidates, made, tested_on, threads)
    with timed("graph"):
        claims = choose_parents(candidates, spread, settings.epsilon)
        arrows = assemble(claims, problem.constraints.required, columns.size)
    return Findings(tests, basis, blankets, neighbours, candidates, spread, bounded | crowded, arrows)


def _prepare_tests(columns: Columns, test: str, threads: Threads) -> Tests:
    counts = pack(columns.codes, columns.levels, threads)
    if test == "chi_square":
        return Tests(independence.CHI_SQUARE, counts, moments.NO_MOMENTS)
    if test == "g" or columns.categorical.all():
        return Tests(independence.G_TEST, counts, moments.NO_MOMENTS)
    splines = test == "spline" or (test == "auto" and not moments.looks_linear(columns))
    return Tests(independence.PARTIAL_CORRELATION, counts, moments.measure(columns, splines, threads))
