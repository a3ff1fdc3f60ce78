"""Experiments that fit no method."""

from collections.abc import Callable
from typing import Any

from datagen.spec import DataSpec
from experiments.studies.priors import illustrate_priors
from experiments.studies.true_graphs import degeneracy, plausible_sets

STUDIES: dict[str, Callable[[DataSpec, int], dict[str, Any]]] = {
    "degeneracy": degeneracy,
    "plausible_sets": plausible_sets,
    "priors": illustrate_priors,
}
