"""The two scores between which `score_type="auto"` chooses, for a table that has numbers or ordered categories."""

from functools import cached_property

import numpy as np

from glide.graph import Graph, Pair
from glide.plus.features import copula
from glide.plus.features.features import Features
from glide.plus.scoring.flexible_setup import Misfit, flexible_score, measure_misfit
from glide.plus.search.spread_parents import pairs_tied_by_spread
from glide.plus.searching import search
from glide.runtime import node_sets
from glide.runtime.ablation import is_on
from glide.scores.flexible import FlexibleScore
from glide.scores.gaussian import GaussianScore, gaussian_score, quickest
from glide.scores.gaussian import build as build_gaussian
from glide.scores.protocol import Score, ScoreInputs
from glide.stages import Findings
from glide.stats import moments
from glide.stats.moment_tests import MomentTests


class AutomaticScores:
    """`inputs` has the columns on their scales as parents, and the tests of GLIDE's stages."""

    def __init__(self, features: Features, inputs: ScoreInputs, findings: Findings) -> None:
        self.features, self.inputs, self.findings = features, inputs, findings
        scales = features.scales
        self._normal = inputs if scales.normal is inputs.columns else features.inputs(inputs.penalty, scales.normal)
        self._correlations = copula.measure(self._normal, scales)
        self._coarse: list[int] = []
        # If every column is Gaussian, the data is almost surely linear, and no other model need be tried.
        self._non_gaussian = sorted({*scales.ranks, *np.flatnonzero(scales.normal.categorical).tolist()})

    def gaussian(self) -> Score:
        """Linear on normal scores."""
        return quickest(self._gaussian(self._coarse))

    def linear_as_recorded(self) -> Score:
        """Ranks bend the straight lines between columns that are not Gaussian, and extra edges would patch that."""
        return build_gaussian(self.inputs)

    def flexible(self, misfit: Misfit) -> FlexibleScore:
        gaussian, seed = self._gaussian(self._coarse), self.features.task.seed
        return flexible_score(self.inputs, self.features.scales, gaussian, self._spline_tests(), seed, misfit)

    def misfit(self, graph: Graph) -> Misfit:
        if not self._non_gaussian:
            return Misfit()
        return measure_misfit(
            self._undecided._replace(gaussian=self._gaussian(self._coarse)), graph, self.inputs.threads
        )

    def other_arrows(self) -> list[Pair]:
        """Those of GLIDE's stages, whose tests see curves, and those that show in a spread alone."""
        by_spread = pairs_tied_by_spread(self._normal.columns, self._non_gaussian, self.findings.pairwise)
        return [*self.findings.arrows, *by_spread * is_on("spread_parents")]

    def choose_coarse_columns(self) -> None:
        """A discrete column may be a rounded continuous variable, or discrete by nature.

        Under the wrong account the search needs extra edges. So try both, and keep the one with the sparser graph.
        """
        problem, findings, best_share = self.features.problem, self.findings, 1.0
        for coarse in copula.coarse_columns(self.features.scales):
            as_recorded, untied = (
                len(search(problem, quickest(self._gaussian(coarse, untie)), findings, findings.arrows, 0).pairs())
                for untie in (False, True)
            )
            if untied < best_share * as_recorded:
                self._coarse, best_share = coarse, untied / as_recorded

    @cached_property
    def _undecided(self) -> FlexibleScore:
        """The flexible score before anything is known of the misfit. It searches nothing, so any tests will do."""
        gaussian = self._gaussian([])
        return flexible_score(
            self.inputs, self.features.scales, gaussian, gaussian.tests, self.features.task.seed, Misfit()
        )

    def _spline_tests(self) -> MomentTests:
        """Hinges make a Gram matrix 36 times as large, so only non-Gaussian columns and their blankets get them."""
        tests, blankets = self.findings.tests, node_sets.to_lists(self.findings.blankets)
        if isinstance(tests, MomentTests) and tests.moments.has_splines() and self.inputs.sites is None:
            return tests
        near = [other for node in self._non_gaussian for other in (node, *blankets[node])]
        nodes = self.inputs.nodes
        return MomentTests(moments.measure(nodes, np.isin(np.arange(nodes.size), near), self.inputs.threads))

    def _gaussian(self, coarse: list[int], untie: bool = True) -> GaussianScore:
        correlations, noisiness = copula.adjusted(self._correlations, self.features.scales, coarse, untie)
        return gaussian_score(self._normal, MomentTests(correlations), noisiness)
