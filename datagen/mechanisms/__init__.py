"""How the values of a graph's nodes come about."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from datagen.mechanisms import categorical, continuous, counts, dao, effects, mixed
from datagen.mechanisms.continuous import CURVED_NOISE, Equation, additive
from datagen.mechanisms.noises import Rng
from datagen.spec import DataSpec, seeded
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_number

Columns = np.ndarray | Sequence[np.ndarray]  # one for each node; those of dtype int8 are category codes


@dataclass(frozen=True)
class Mechanism:
    sample: Callable[..., Columns]  # from the DAG, the description, the site of each row and the random numbers
    kind: str = "continuous"
    uses_noise: bool = True
    takes_changes: bool = False  # whether `sample` takes the `change` of an intervention too


def _of_equation(equation: Equation, standardise_nodes: bool) -> Mechanism:
    return Mechanism(partial(continuous.sample, equation, standardise_nodes), takes_changes=True)


MECHANISMS = {
    "linear": _of_equation(additive(effects.linear), standardise_nodes=False),
    "nonlinear": _of_equation(additive(effects.network), standardise_nodes=False),
    "sine": _of_equation(additive(effects.sine), standardise_nodes=False),
    "linear_standardized": _of_equation(additive(effects.mild_linear), standardise_nodes=True),
    "nonlinear_standardized": _of_equation(additive(effects.network), standardise_nodes=True),
    "gp": _of_equation(additive(effects.gaussian_process, CURVED_NOISE), standardise_nodes=True),
    "gp_additive": _of_equation(additive(effects.additive_gaussian_process, CURVED_NOISE), standardise_nodes=True),
    "post_nonlinear": _of_equation(continuous.post_nonlinear, standardise_nodes=True),
    "heteroscedastic": _of_equation(continuous.heteroscedastic, standardise_nodes=True),
    "product": _of_equation(additive(effects.product), standardise_nodes=True),
    "dao": Mechanism(dao.sample, uses_noise=False),
    "counts": Mechanism(counts.sample, uses_noise=False),
    "varied_counts": Mechanism(partial(counts.sample, varied=True), uses_noise=False),
    "mixed": Mechanism(mixed.sample, kind="mixed"),
    "categorical": Mechanism(categorical.sample, kind="categorical", uses_noise=False),
}


def checked(spec: DataSpec) -> DataSpec:
    """For simulated data: with its rows, and without the settings that its mechanism does not use."""
    rows = spec.rows or DataSpec.rows
    check_number("sites", spec.sites, 1, min(255, rows // 20), whole=True)
    if spec.mechanism == "dao" and spec.sites > 1:
        raise InputError("The mechanism dao has one site. Set grid.sites=[1], or choose linear_standardized.")
    uses_noise = spec.mechanism in MECHANISMS and MECHANISMS[spec.mechanism].uses_noise
    return replace(
        spec,
        rows=rows,
        noise=spec.noise if uses_noise else DataSpec.noise,
        concentration=float(spec.concentration) if spec.mechanism == "categorical" else DataSpec.concentration,
    )


def rng_for(spec: DataSpec, seed: int) -> Rng:
    return seeded(seed, spec.dataset, spec.nodes, spec.edges, spec.mechanism)


def site_of_row(spec: DataSpec) -> np.ndarray:
    return np.arange(spec.rows) * spec.sites // spec.rows


def as_table(columns: Columns, dag: Graph) -> pd.DataFrame:
    if all(column.dtype != np.int8 for column in columns):
        return pd.DataFrame(np.asarray(columns).T, columns=list(dag.names), copy=False)

    def typed(values: np.ndarray) -> np.ndarray | pd.Categorical:
        if values.dtype != np.int8:
            return values
        return pd.Categorical.from_codes(values, pd.RangeIndex(values.max() + 1), validate=False)

    return pd.DataFrame(dict(zip(dag.names, map(typed, columns), strict=True)))
