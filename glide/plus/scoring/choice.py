"""Which score the search starts with, and whether a better one should go on from its graph."""

from dataclasses import dataclass, replace
from importlib import import_module

from glide.graph import Graph
from glide.plus.features.features import Features
from glide.plus.scoring.automatic import AutomaticScores
from glide.runtime.ablation import is_on
from glide.scores import SCORES
from glide.scores.flexible import FlexibleScore
from glide.scores.protocol import Score, ScoreInputs
from glide.settings import SearchSettings
from glide.stages import Findings
from glide.stats.independence import Statistics
from glide.stats.moment_tests import MomentTests
from glide.stats.moments import Moments

_CLEARLY_CURVED = 0.1  # the share of a typical node's gain that the Gaussian model misses
_CLEARLY_LINEAR = 0.03  # the lead of the recorded values over their ranks


@dataclass(frozen=True)
class Scoring:
    score: Score
    score_type: str  # the one that was asked for, or else the one that comes closest to what is used
    features: Features
    inputs: ScoreInputs
    automatic: AutomaticScores | None = None  # if the data chooses the models

    @property
    def reads_imputed_values(self) -> bool:
        """Only the Gaussian score of numbers at one site has an estimate of its own for incomplete rows."""
        scales = self.features.scales
        if scales.missing is None:
            return False
        has_own_estimate = (
            scales.correlations is not None and self.inputs.sites is None and self.score.traits().is_cheap
        )
        return not has_own_estimate or bool(scales.missing[scales.normal.categorical].any())

    @property
    def tests_for_check(self) -> list[Statistics]:
        """Curves fitted to many imputed values find dependences that the observed cells do not have."""
        estimated = self.features.scales.correlations if self.inputs.sites is None else None
        return [self.score.tests, *([MomentTests(estimated)] if estimated else [])]

    def moments(self) -> list[Moments]:
        """Of the columns and the site, on each scale that the score reads."""
        if isinstance(self.score.tests, MomentTests):
            of_ranks = [self.score.gaussian.tests.moments] if isinstance(self.score, FlexibleScore) else []
            return [self.score.tests.moments, *of_ranks]
        return [self.inputs.moment_tests(splines=False).moments]


def first_scoring(features: Features, findings: Findings, settings: SearchSettings) -> Scoring:
    """The Gaussian search is far quicker and gets much further, so it goes first unless its model clearly fails."""
    columns = features.problem.columns
    inputs = replace(features.inputs(settings.penalty), counts=findings.counts, tests=findings.tests)
    with features.task.stopwatch("scores"):
        if inputs.pooled:
            return _named("mixed" if columns.categorical.any() else "linear", features, inputs)
        if settings.score_type != "auto":
            return _named(settings.score_type, features, inputs)
        if columns.categorical.all():
            return _named("categorical", features, inputs)
        automatic = AutomaticScores(features, inputs, findings)
        misfit = automatic.misfit(Graph.from_arrows(range(inputs.nodes.size), findings.arrows))
    if misfit.typical_loss >= _CLEARLY_CURVED and is_on("curved_start") and not features.scales.is_steep:
        return _automatic(automatic, automatic.flexible(misfit), "nonlinear")
    if features.scales.lead_of_values > _CLEARLY_LINEAR:
        return _automatic(automatic, automatic.linear_as_recorded(), "linear")
    automatic.choose_coarse_columns()
    return _automatic(automatic, automatic.gaussian(), "linear")


def better_scoring(scoring: Scoring, graph: Graph) -> Scoring | None:
    """The flexible score, if some node of the Gaussian search's graph is clearly better off with another model."""
    if scoring.automatic is None or not scoring.score.traits().is_cheap:
        return None
    # An effect that rises and falls is no edge to the Gaussian search, nor is one on the spread.
    adjacent = graph.neighbours()
    with scoring.features.task.stopwatch("scores"):
        lost = [(cause, effect) for cause, effect in scoring.automatic.other_arrows() if effect not in adjacent[cause]]
        misfit = scoring.automatic.misfit(Graph.from_arrows(graph.names, [*graph.arrows, *lost]))
        # The recorded values give only a start, since their noise is not Gaussian.
        if misfit.is_clear or scoring.features.scales.lead_of_values > _CLEARLY_LINEAR:
            return _automatic(scoring.automatic, scoring.automatic.flexible(misfit), "nonlinear")
    return None


def _named(score_type: str, features: Features, inputs: ScoreInputs) -> Scoring:
    """One score for the whole table."""
    return Scoring(import_module(SCORES[score_type]).build(inputs), score_type, features, inputs)


def _automatic(automatic: AutomaticScores, score: Score, type_for_numbers: str) -> Scoring:
    is_category = automatic.features.scales.recorded.categorical
    closest = "categorical" if is_category.all() else "mixed" if is_category.any() else type_for_numbers
    return Scoring(score, closest, automatic.features, automatic.inputs, automatic)
