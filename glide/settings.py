"""The settings of a fit and their valid ranges. Nothing here needs numba, so a plan can be checked at once."""

from dataclasses import dataclass
from numbers import Integral, Real

from glide.errors import InputError, unknown


def check_number(name: str, value: object, low: float, high: float = float("inf"), whole: bool = False) -> None:
    """Whole numbers may equal a bound; other numbers must lie strictly between."""
    if isinstance(value, Integral if whole else Real) and not isinstance(value, bool):
        number = float(value)
        if low <= number <= high if whole else low < number < high:
            return
    if whole:
        wanted = f"a whole number from {low:g}" + (" up" if high == float("inf") else f" to {high:g}")
    else:
        wanted = f"a number above {low:g}" + ("" if high == float("inf") else f" and below {high:g}")
    raise InputError(f"{name} must be {wanted}, not {value!r}.")


def check_not_negative(name: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < float("inf"):
        raise InputError(f"{name} must be a number from 0 up, not {value!r}.")


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise unknown(name, value, choices)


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
        for switch in ("bonferroni", "remove_spouses", "shift"):
            check_choice(switch, getattr(self, switch), (True, False))


@dataclass(frozen=True)
class SearchSettings:
    """The parameters of `GLIDEPlus` that steer its search; the estimator documents them."""

    score_type: str = "auto"
    effort: float = 1.0
    penalty: float = 1.0
    start: str = "glide"

    def __post_init__(self) -> None:
        check_choice("score_type", self.score_type, ("auto", "linear", "nonlinear", "categorical", "mixed"))
        check_number("effort", self.effort, 0, 10_000)
        check_number("penalty", self.penalty, 0)
        check_choice("start", self.start, ("glide", "empty"))
