"""The settings of a fit and their valid ranges. Nothing here needs numba, so a plan can be checked at once."""

from dataclasses import dataclass, field

from glide.runtime.checks import check_choice, check_number
from glide.scores import SCORES


@dataclass(frozen=True)
class Settings:
    """The parameters of `GLIDE` that steer its stages; the estimator documents them."""

    n_priors: int = 10
    gamma: float = 0.5
    alpha: float = 0.05
    bonferroni: bool = True
    candidate_alpha: float | None = None
    bins: int = 4
    binning: str = "quantile"
    test: str = "auto"
    remove_spouses: bool = True
    environments: str = "each"
    shift: bool = True
    epsilon: float | None = None
    # The metadata keeps it out of the keys of stored runs while it has its default.
    statistic: str = field(default="weighted", kw_only=True, metadata={"added": True})

    def __post_init__(self) -> None:
        check_number("n_priors", self.n_priors, 2, 1000, whole=True)
        check_number("gamma", self.gamma, 0, 1)
        check_number("alpha", self.alpha, 0, 1)
        check_number("bins", self.bins, 2, 64, whole=True)
        if self.candidate_alpha is not None:
            check_number("candidate_alpha", self.candidate_alpha, 0, 1)
        if self.epsilon is not None:
            check_number("epsilon", self.epsilon, 0)
        check_choice("binning", self.binning, ("quantile", "uniform"))
        check_choice("test", self.test, ("auto", "linear", "spline", "g", "chi_square"))
        check_choice("environments", self.environments, ("each", "single"))
        check_choice("statistic", self.statistic, ("weighted", "equation2"))
        for switch in ("bonferroni", "remove_spouses", "shift"):
            check_choice(switch, getattr(self, switch), (True, False))


@dataclass(frozen=True)
class SearchSettings:
    """The parameters of `GLIDEPlus` that steer its search; the estimator documents them."""

    score_type: str = "auto"
    effort: float = 1.0
    penalty: float = 1.0
    start: str = "glide"
    # The metadata keeps it out of the keys of stored runs while it has its default.
    hidden_causes: bool = field(default=False, metadata={"added": True})
    time_limit: float | None = field(default=None, metadata={"added": True})

    def __post_init__(self) -> None:
        check_choice("score_type", self.score_type, ("auto", *SCORES))
        check_number("effort", self.effort, 0, 10_000)
        check_number("penalty", self.penalty, 0)
        if self.time_limit is not None:
            check_number("time_limit", self.time_limit, 0)
        check_choice("start", self.start, ("glide", "empty"))
        check_choice("hidden_causes", self.hidden_causes, (True, False))
