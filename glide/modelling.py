"""Which scores GLIDE+ searches with, and in which order. With `score_type="auto"` the data decides as it goes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from glide.evidence.stability import Halves
from glide.graph import Graph, Pair
from glide.scores import latent
from glide.scores.adaptive import AdaptiveScore
from glide.scores.adaptive_setup import Misfit, adaptive_score, measure_misfit
from glide.scores.choice import build_score, scores_in_turn
from glide.scores.mixed import MixedScore, quickest, score_of_summaries
from glide.scores.protocol import Score, ScoreInputs
from glide.search.dag import Search
from glide.search.rounds import search
from glide.settings import SearchSettings
from glide.stages import Findings, Problem
from glide.stats.bins import Columns
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import NON_GAUSSIAN_SHARE, Moments
from glide.stats.pooling import Pooled
from glide.stats.scales import Scales

_CLEARLY_CURVED = 0.1  # the share of a typical node's gain that the latent linear model misses
_MOST_COLUMNS_FOR_EXCEPTIONS = 2000


@dataclass(frozen=True)
class Modelled:
    dag: Search
    inputs: ScoreInputs
    halves: Halves
    score_type: str  # the one that was asked for, or else the one that comes closest to what was used


def may_misfit(scales: Scales) -> bool:
    """Hardly any model but the linear one makes every column Gaussian, and categories alone have their exact score.

    Among thousands of Gaussian columns, some seem otherwise by chance. A few exceptions do not start the search for
    curves there, since its matrix of splines is 36 times that of the linear search.
    """
    size, categories = scales.normal.size, np.flatnonzero(scales.normal.categorical).tolist()
    if size > _MOST_COLUMNS_FOR_EXCEPTIONS and len({*scales.ranks, *categories}) <= NON_GAUSSIAN_SHARE * size:
        return False
    return bool(scales.ranks or 0 < len(categories) < size)


class Modelling:
    """`problem.columns` are those that GLIDE's stages ran on."""

    def __init__(self, problem: Problem, scales: Scales, findings: Findings, settings: SearchSettings) -> None:
        self.problem, self.scales, self.findings, self.settings = problem, scales, findings, settings
        self.start = findings.arrows if settings.start == "glide" else problem.constraints.required
        self.inputs = ScoreInputs(
            problem.columns,
            problem.sites,
            settings.penalty,
            problem.threads,
            findings.counts,
            findings.tests,
            problem.targets,
        )

    def with_score(self, score_type: str) -> Modelled:
        """One score for the whole table."""
        arrows = self.start
        for name in scores_in_turn(score_type, self.findings.tests, self.findings.arrows):
            with self.problem.stopwatch("scores"):
                score = build_score(name, self.inputs)
            dag = search(self.problem, score, self.findings, arrows, self.settings.effort)
            arrows = dag.pairs()

        def on_rows(rows: np.ndarray, penalty: float) -> Score:
            return build_score(score_type, self._inputs_on(self.inputs.columns.take(slice(None), rows), rows, penalty))

        return Modelled(dag, self.inputs, partial(self._halves, on_rows), score_type)

    def from_summaries(self, pooled: Pooled) -> Modelled:
        """Moments allow the linear score alone. Without sites, GLIDE's stages could choose no parents to start from."""
        problem, categorical = self.problem, self.problem.columns.categorical

        def score_of(summaries: Pooled, penalty: float) -> Score:
            return score_of_summaries(summaries, categorical, problem.targets, penalty * self.settings.penalty)

        start = problem.constraints.required if problem.sites is None else self.start
        dag = search(problem, score_of(pooled, 1.0), self.findings, start, self.settings.effort)

        def halves(rng: np.random.Generator, penalty: float) -> Iterator[Score]:
            return (score_of(pooled.half(rng), penalty) for _ in range(2))

        return Modelled(dag, self.inputs, halves, "mixed" if categorical.any() else "linear")

    def from_evidence(self) -> Modelled:
        """The latent linear search is far quicker and gets much further, so it goes first unless it clearly fails.

        If some node of its graph is then clearly better off with another model, the adaptive search goes on from there.
        """
        arrows, effort = self.start, self.settings.effort
        coarse: list[int] = []
        linear = self._linear(coarse)
        misfit = self._misfit(linear, self.findings.arrows)
        if misfit.typical < _CLEARLY_CURVED:
            if coarse := self._coarse_columns():
                linear = self._linear(coarse)
            dag = search(self.problem, quickest(linear), self.findings, arrows, effort)
            arrows = dag.pairs()
            misfit = self._misfit(linear, arrows)
        if misfit.any:
            dag = search(self.problem, self._adaptive(linear, misfit), self.findings, arrows, effort)

        is_category = self.scales.recorded.categorical
        if is_category.any():
            closest = "categorical" if is_category.all() else "mixed"
        else:
            closest = "nonlinear" if misfit.any else "linear"
        return Modelled(dag, self.inputs, partial(self._halves, partial(self._score_on_rows, coarse, misfit)), closest)

    @cached_property
    def _normal(self) -> ScoreInputs:
        if self.scales.normal is self.inputs.columns:
            return self.inputs
        return replace(self.inputs, columns=self.scales.normal, counts=None, tests=None)

    @cached_property
    def _correlations(self) -> Moments:
        return latent.measure(self._normal, self.scales)

    @cached_property
    def _spline_tests(self) -> MomentTests:
        return self.inputs.moment_tests(splines=True)

    @cached_property
    def _undecided(self) -> AdaptiveScore:
        """The adaptive score before anything is known of the misfit."""
        return self._adaptive(self._linear([]), Misfit())

    def _linear(self, coarse: list[int], correct: bool = True) -> MixedScore:
        with self.problem.stopwatch("scores"):
            return latent.latent_score(self._normal, self.scales, self._correlations, coarse, correct)

    def _adaptive(self, linear: MixedScore, misfit: Misfit) -> AdaptiveScore:
        with self.problem.stopwatch("scores"):
            return adaptive_score(self.inputs, self.scales, linear, self._spline_tests, self.problem.seed, misfit)

    def _misfit(self, linear: MixedScore, arrows: list[Pair]) -> Misfit:
        if not may_misfit(self.scales):
            return Misfit()
        score, dag = self._undecided._replace(latent=linear), Graph.from_arrows(range(self.inputs.nodes.size), arrows)
        with self.problem.stopwatch("scores"):
            return measure_misfit(score, dag, self.problem.threads)

    def _coarse_columns(self) -> list[int]:
        """Ties may hide the variable that has the effects, or the tied values may have those themselves.

        Under the wrong account the search needs extra edges. So the one that gives fewer is taken.
        """
        best: list[int] = []
        best_share = 1.0
        for coarse in latent.coarse_columns(self.scales):
            as_recorded, corrected = (
                len(search(self.problem, quickest(self._linear(coarse, correct)), self.findings, self.start, 0).pairs())
                for correct in (False, True)
            )
            if corrected < best_share * as_recorded:
                best, best_share = coarse, corrected / as_recorded
        return best

    def _halves(
        self, score_on_rows: Callable[[np.ndarray, float], Score], rng: np.random.Generator, penalty: float
    ) -> Iterator[Score]:
        shuffled = rng.permutation(self.problem.columns.rows)
        if self.problem.sites is not None:
            shuffled = shuffled[np.argsort(self.problem.sites[shuffled], kind="stable")]
        return (score_on_rows(np.sort(rows), penalty) for rows in (shuffled[::2], shuffled[1::2]))

    def _score_on_rows(self, coarse: list[int], misfit: Misfit, rows: np.ndarray, penalty: float) -> Score:
        part = self.scales.on_rows(rows)
        normal = self._inputs_on(part.normal, rows, penalty)
        linear = latent.latent_score(normal, part, latent.measure(normal, part), coarse)
        if not misfit.any:
            return quickest(linear)
        inputs = self._inputs_on(self.inputs.columns.take(slice(None), rows), rows, penalty)
        return adaptive_score(inputs, part, linear, self._spline_tests, self.problem.seed, misfit)

    def _inputs_on(self, columns: Columns, rows: np.ndarray, penalty: float) -> ScoreInputs:
        sites = None if self.problem.sites is None else self.problem.sites[rows]
        return ScoreInputs(
            columns, sites, penalty * self.settings.penalty, self.problem.threads, targets=self.problem.targets
        )
