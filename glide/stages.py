"""Algorithm 1: the stages in order."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from glide import environments, independence, moments, sets
from glide.assembly import assemble, choose_parents
from glide.basis import fill_strongest, find_basis
from glide.binning import Columns
from glide.blankets import learn_blankets
from glide.candidates import ParentSet, candidate_sets
from glide.counting import Counts, pack, value_counts_of
from glide.environments import Environments
from glide.graph import Pair
from glide.independence import Tests
from glide.invariance import variances
from glide.knowledge import Constraints
from glide.parallel import Threads
from glide.priors import representative_priors
from glide.sets import Sets
from glide.settings import Settings
from glide.spouses import remove_spouses

MOST_BASIS_VARIABLES = 8  # for one node: those that it depends on most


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
        families, families_of = _environments(problem, settings, tests.counts, basis, pairwise)
    with timed("invariance"):
        spread = variances(tests.counts, candidates, families, families_of, threads)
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


def _environments(
    problem: Problem, settings: Settings, counts: Counts, basis: np.ndarray, pairwise: np.ndarray
) -> tuple[list[Environments], Sets]:
    """Families of environments, and the families on which each node is tested."""
    columns = problem.columns
    all_on_first = sets.from_lists([[0]] * columns.size)
    if problem.sites is not None:
        return [environments.from_sites(problem.sites)], all_on_first
    rng = np.random.default_rng(problem.seed)

    def sizes(variables: np.ndarray, gamma: float) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each variable, its values and how many rows of each value its environments keep."""
        keep = {}
        for levels in np.unique(columns.levels[variables]):
            alike = variables[columns.levels[variables] == levels].tolist()
            value_counts = np.array([value_counts_of(counts, variable) for variable in alike])
            priors = representative_priors(value_counts / columns.rows, gamma, settings.n_priors, problem.seed)
            keep |= dict(zip(alike, environments.rows_to_keep(value_counts, priors), strict=True))
        if settings.shift:
            return [(columns.codes[own], keep[own]) for own in variables]
        one_value = np.zeros(columns.rows, dtype=np.uint8)
        return [(one_value, keep[own].sum(axis=1, keepdims=True)) for own in variables]

    if settings.environments == "single":
        [(values, keep)] = sizes(basis[-1:], settings.gamma ** (1 / len(basis)))
        return [environments.downsample_apart(values, keep, rng)], all_on_first

    strongest = np.full((columns.size, MOST_BASIS_VARIABLES), -1)
    problem.threads.over_ranges(lambda low, high: fill_strongest(pairwise, basis, low, high, strongest), columns.size)
    shifted_for = sets.from_padded(strongest)
    used, family = np.unique(shifted_for.members, return_inverse=True)
    shuffle = rng.permutation(columns.rows)
    wanted = sizes(used, settings.gamma)
    pieces = problem.threads.over_ranges(
        lambda low, high: [environments.downsample(values, keep, shuffle) for values, keep in wanted[low:high]],
        len(wanted),
    )
    return [own for piece in pieces for own in piece], Sets(shifted_for.start, family)
