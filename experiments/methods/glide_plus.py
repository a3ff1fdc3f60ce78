"""GLIDE+ as a method."""

from dataclasses import dataclass

from experiments.methods.estimator import estimator_method
from glide.settings import SearchSettings, Settings


@dataclass(frozen=True)
class Parameters(SearchSettings):
    n_priors: int = Settings.n_priors
    gamma: float = Settings.gamma
    alpha: float = Settings.alpha

    def __post_init__(self) -> None:
        super().__post_init__()
        Settings(self.n_priors, self.gamma, self.alpha)


METHOD = estimator_method(__name__, Parameters)
