"""GLIDE+ as a method."""

from dataclasses import dataclass
from functools import partial

from baselines.protocol import Method
from experiments.methods.estimator import fit_graph, load_kernels
from glide.settings import SearchSettings, Settings


@dataclass(frozen=True)
class Parameters(SearchSettings):
    n_priors: int = Settings.n_priors
    gamma: float = Settings.gamma
    alpha: float = Settings.alpha

    def __post_init__(self) -> None:
        super().__post_init__()
        Settings(self.n_priors, self.gamma, self.alpha)


METHOD = Method(
    partial(fit_graph, "GLIDEPlus"),
    "dag",
    Parameters,
    warm_up=partial(load_kernels, "GLIDEPlus"),
    takes_knowledge=True,
    takes_sites=True,
)
