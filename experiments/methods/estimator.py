"""What the adapters of GLIDE and GLIDE+ share."""

import warnings
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

import glide
from baselines.protocol import Context, Method
from datagen.datasets import DataSpec, generate
from glide.graph import Graph

# The name of the estimator in `glide` behind each of our methods' modules.
ESTIMATORS = {"experiments.methods.glide": "GLIDE", "experiments.methods.glide_plus": "GLIDEPlus"}


def fit_estimator(name: str, table: pd.DataFrame, parameters: Any, context: Context) -> Any:
    options = asdict(parameters)
    if context.true_blankets is not None:
        options["blankets"] = context.true_blankets
    continuous = [column for column, dtype in table.dtypes.items() if not isinstance(dtype, pd.CategoricalDtype)]
    model = getattr(glide, name)(
        **options,
        continuous=continuous,
        knowledge=context.knowledge,
        random_state=context.seed,
        n_jobs=context.threads,
    )
    with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
        return model.fit(table, sites=context.sites)


def _fit_graph(name: str, table: pd.DataFrame, parameters: Any, context: Context) -> Graph:
    return fit_estimator(name, table, parameters, context).graph_


def load_kernels(name: str) -> None:
    """Tiny fits that reach every kernel, so that no timed fit compiles or loads one."""
    for mechanism in ("linear", "nonlinear", "categorical"):
        table = generate(DataSpec("er", mechanism, nodes=6, edges=6, rows=1000), seed=0).table
        with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
            getattr(glide, name)(n_jobs=1).fit(table)


def estimator_method(module: str, parameters: type[Any]) -> Method:
    name = ESTIMATORS[module]
    fit, warm_up = partial(_fit_graph, name), partial(load_kernels, name)
    return Method(fit, "dag", parameters, warm_up=warm_up, takes_knowledge=True, takes_sites=True)
