"""What the adapters of GLIDE and GLIDE+ share."""

import warnings
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import glide
from baselines.protocol import ADDED, Context, ExplainedGraph, kind_of
from glide.edge_tables import pairs_of
from glide.table.columns import FEW_VALUES
from glide.table.table import Table

_PROBED_ROWS = 200


@dataclass(frozen=True)
class FromSummaries:
    """With `summaries`, each site's rows are summarised, and the estimator sees nothing else."""

    summaries: bool = field(default=False, kw_only=True, metadata=ADDED)


def fit_estimator(name: str, frame: pd.DataFrame, parameters: Any, context: Context) -> Any:
    """`name` is the estimator's name in `glide`. The table is read and checked as it would be for a user."""
    options = {key: value for key, value in asdict(parameters).items() if key != "without"}
    if context.true_blankets is not None:
        options["blankets"] = context.true_blankets
    from_summaries, table, targets = options.pop("summaries"), context.validated, context.targets
    if table is not None and targets is not None:
        targets = {table.site_names[int(str(site))]: columns for site, columns in targets.items()}
    model = getattr(glide, name)(
        **options, knowledge=context.knowledge, random_state=context.seed, n_jobs=context.threads
    )
    with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
        if from_summaries and not (table and table.summaries):
            return model.fit(_summaries(table, frame, context), targets=targets)
        return model.fit(table, targets=targets) if table else model.fit(frame, sites=context.sites, targets=targets)


def _summaries(table: Table | None, frame: pd.DataFrame, context: Context) -> list[Any]:
    """A site may have few values of a column of numbers, which must stay one."""
    frame = table.to_frame() if table else frame
    continuous = [column for column, dtype in frame.dtypes.items() if pd.api.types.is_float_dtype(dtype)]
    by_site = [(0, frame)] if context.sites is None else frame.groupby(context.sites)
    return [
        glide.summarize(
            rows,
            site=str(table.site_names[site] if table and table.site_names else site),
            continuous=continuous,
            missing=[],
        )
        for site, rows in by_site
    ]


def explained(model: Any, notes: list[str]) -> ExplainedGraph:
    graph, edges = model.graph_, model.edge_table_
    place = {name: i for i, name in enumerate(graph.names)}
    sure = frozenset((place[a], place[b]) for a, b in pairs_of(edges[edges["determined"]]) if a != b)
    return ExplainedGraph(graph.names, graph.edges, sure, tuple(notes), edges)


def load_kernels(name: str, like: pd.DataFrame, has_sites: bool = False) -> None:
    """Those that the estimator needs for such a table, so that no timed fit compiles or loads one."""
    from glide.estimators.rehearsals import rehearse

    kind = _kind_as_read(like)
    rehearse(kind != "categorical", kind != "continuous", has_sites, name == "GLIDEPlus")


def _kind_as_read(frame: pd.DataFrame) -> str:
    """Our estimators take a column with few numbers for categories, which may be ordered."""
    kind = kind_of(frame)
    head = np.sort(frame.head(_PROBED_ROWS).to_numpy(float), axis=0) if kind == "continuous" else None
    return "mixed" if head is not None and ((head[1:] > head[:-1]).sum(axis=0) < FEW_VALUES).any() else kind
