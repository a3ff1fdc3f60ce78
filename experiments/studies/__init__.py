"""Experiments that report statistics of their own, in place of the metrics of one fit."""

from collections.abc import Callable
from typing import Any

from datagen.spec import DataSpec
from experiments.studies.priors import illustrate_priors
from experiments.studies.true_graphs import assumptions, degeneracy, plausible_sets


def _basis_choice(spec: DataSpec, seed: int) -> dict[str, Any]:
    from experiments.studies.basis_choice import basis_choice  # it loads numba, which a plan does not need

    return basis_choice(spec, seed)


STUDIES: dict[str, Callable[[DataSpec, int], dict[str, Any]]] = {
    "assumptions": assumptions,
    "basis_choice": _basis_choice,
    "degeneracy": degeneracy,
    "plausible_sets": plausible_sets,
    "priors": illustrate_priors,
}
