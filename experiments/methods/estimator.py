"""What the adapters of GLIDE and GLIDE+ share."""

import warnings
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import glide
from baselines.protocol import ADDED, Context, ExplainedGraph, kind_of
from glide.table.columns import FEW_VALUES
from glide.table.table import Table

_MECHANISMS = {"continuous": ["linear", "nonlinear"], "categorical": ["categorical"]}
_MECHANISMS["mixed"] = [*_MECHANISMS["continuous"], "categorical", "mixed"]
_PROBED_ROWS = 200

_rehearsed: set[object] = set()


@dataclass(frozen=True)
class FromSummaries:
    """With `summaries`, each site's rows are summarised, and the estimator sees nothing else."""

    summaries: bool = field(default=False, kw_only=True, metadata=ADDED)


def fit_estimator(name: str, frame: pd.DataFrame, parameters: Any, context: Context) -> Any:
    """`name` is the estimator's name in `glide`. The table is read and checked as it would be for a user."""
    options = asdict(parameters)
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
    graph = model.graph_
    sure = {(edge.cause, edge.effect) for edge in model.edges_.itertuples() if edge.determined}
    determined = frozenset((i, j) for i, j in graph.arrows if (graph.names[i], graph.names[j]) in sure)
    return ExplainedGraph(graph.names, graph.edges, determined, tuple(notes))


def load_kernels(name: str, like: pd.DataFrame | None = None, has_sites: bool = False) -> None:
    """Tiny fits that reach the kernels which a table `like` this one needs, or else those of any table.

    No timed fit then compiles or loads one.
    """
    from datagen.datasets import generate  # which `discover` need not import
    from datagen.spec import DataSpec

    for mechanism in _MECHANISMS["mixed" if like is None else _kind_as_read(like)]:
        recording = "missing" if like is None or like.head(_PROBED_ROWS).isna().any(axis=None) else "plain"
        if (key := (name, mechanism, recording, has_sites)) not in _rehearsed:
            _rehearsed.add(key)
            data = generate(DataSpec("er", mechanism, 6, 6, 600, sites=1 + has_sites, recording=recording), seed=0)
            with warnings.catch_warnings(action="ignore", category=glide.InputWarning):
                getattr(glide, name)(n_jobs=1).fit(data.table, sites=data.sites if has_sites else None)


def _kind_as_read(frame: pd.DataFrame) -> str:
    """Our estimators take a column with few numbers for categories, which may be ordered."""
    kind = kind_of(frame)
    head = np.sort(frame.head(_PROBED_ROWS).to_numpy(float), axis=0) if kind == "continuous" else None
    return "mixed" if head is not None and ((head[1:] > head[:-1]).sum(axis=0) < FEW_VALUES).any() else kind
