"""What the adapters of GLIDE and GLIDE+ share."""

import warnings
from dataclasses import asdict
from typing import Any

import pandas as pd

import glide
from baselines.protocol import Context, ExplainedGraph
from datagen.datasets import generate
from datagen.spec import DataSpec

_KINDS_OF_TABLE = (("linear", "missing"), ("nonlinear", "plain"), ("categorical", "missing"), ("mixed", "missing"))


def fit_estimator(name: str, table: pd.DataFrame, parameters: Any, context: Context) -> Any:
    """`name` is the estimator's name in `glide`. Whole numbers are typed as they would be for a user."""
    options = asdict(parameters)
    if context.true_blankets is not None:
        options["blankets"] = context.true_blankets
    model = getattr(glide, name)(
        **options,
        continuous=[column for column, dtype in table.dtypes.items() if pd.api.types.is_float_dtype(dtype)],
        knowledge=context.knowledge,
        random_state=context.seed,
        n_jobs=context.threads,
    )
    with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
        return model.fit(table, sites=context.sites)


def explained(model: Any, notes: list[str]) -> ExplainedGraph:
    graph = model.graph_
    determined = frozenset(
        arrow for arrow, is_sure in zip(graph.arrows, model.edges_["determined"], strict=True) if is_sure
    )
    return ExplainedGraph(graph.names, graph.edges, determined, tuple(notes))


def load_kernels(name: str) -> None:
    """Tiny fits that reach every kernel, so that no timed fit compiles or loads one."""
    for mechanism, recording in _KINDS_OF_TABLE:
        table = generate(DataSpec("er", mechanism, nodes=6, edges=6, rows=600, recording=recording), seed=0).table
        with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
            getattr(glide, name)(n_jobs=1).fit(table)
