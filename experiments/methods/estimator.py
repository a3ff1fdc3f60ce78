"""What the adapters of GLIDE and GLIDE+ share."""

import warnings
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

import glide
from baselines.protocol import ADDED, Context, ExplainedGraph

_KINDS_OF_TABLE = (("linear", "missing"), ("nonlinear", "plain"), ("categorical", "missing"), ("mixed", "missing"))


@dataclass(frozen=True)
class FromSummaries:
    """With `summaries`, each site's rows are summarised, and the estimator sees nothing else."""

    summaries: bool = field(default=False, kw_only=True, metadata=ADDED)


def fit_estimator(name: str, table: pd.DataFrame, parameters: Any, context: Context) -> Any:
    """`name` is the estimator's name in `glide`. Whole numbers are typed as they would be for a user."""
    options = asdict(parameters)
    if context.true_blankets is not None:
        options["blankets"] = context.true_blankets
    continuous = [column for column, dtype in table.dtypes.items() if pd.api.types.is_float_dtype(dtype)]
    with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
        summaries = context.summaries
        if options.pop("summaries") and not summaries:
            by_site = [(0, table)] if context.sites is None else table.groupby(context.sites)
            summaries = [
                glide.summarize(rows, site=str(site), continuous=continuous, missing=[]) for site, rows in by_site
            ]
        model = getattr(glide, name)(
            **options,
            continuous=continuous,
            drop=sorted({name for summary in summaries for name in summary.columns} - set(table.columns), key=str),
            # Whoever read the table has dealt with these, and a resample repeats rows by design.
            missing=[],
            independent_rows=True,
            knowledge=context.knowledge,
            random_state=context.seed,
            n_jobs=context.threads,
        )
        return model.fit(summaries or table, sites=None if summaries else context.sites, targets=context.targets)


def explained(model: Any, notes: list[str]) -> ExplainedGraph:
    graph = model.graph_
    determined = frozenset(
        arrow for arrow, is_sure in zip(graph.arrows, model.edges_["determined"], strict=True) if is_sure
    )
    return ExplainedGraph(graph.names, graph.edges, determined, tuple(notes))


def load_kernels(name: str) -> None:
    """Tiny fits that reach every kernel, so that no timed fit compiles or loads one."""
    from datagen.datasets import generate  # which `discover` need not import
    from datagen.spec import DataSpec

    for mechanism, recording in _KINDS_OF_TABLE:
        table = generate(DataSpec("er", mechanism, nodes=6, edges=6, rows=600, recording=recording), seed=0).table
        with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
            getattr(glide, name)(n_jobs=1).fit(table)
