"""One fit of any method, as a table of edges; and the same over bootstrap resamples."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import joblib
import numpy as np
import pandas as pd

from baselines.protocol import Context, ExplainedGraph
from experiments.config.method_config import MethodConfig
from experiments.console import progress_bar
from glide.graph import DIRECTED

FREQUENCIES = ["edge_frequency", "forward_frequency", "backward_frequency"]


@dataclass(frozen=True)
class Learned:
    edges: pd.DataFrame  # cause, effect, determined; for a PAG also its marks
    notes: list[str]
    evidence: pd.DataFrame | None = None  # for the same edges, if the method has any
    models: Mapping[Hashable, str] = field(default_factory=dict)
    shifted: Mapping[Hashable, Sequence[int]] | None = None


def learn(config: MethodConfig, table: pd.DataFrame, context: Context) -> Learned:
    method = config.load()
    graph = method.fit(table, method.parameters(**config.parameters), context)
    settled = graph.cpdag() if method.returns == "dag" and graph.is_dag() else graph
    marks = {frozenset((i, j)): ends for i, j, ends in settled.edges}
    rows, notes = [], list(graph.notes) if isinstance(graph, ExplainedGraph) else []
    for i, j in graph.oriented().arrows:
        ends = marks[frozenset((i, j))]
        determined = (i, j) in graph.determined if isinstance(graph, ExplainedGraph) else ends == DIRECTED
        rows.append((graph.names[i], graph.names[j], determined, ends))
    edges = pd.DataFrame(rows, columns=["cause", "effect", "determined", "marks"]).astype({"determined": bool})
    edges = edges if method.returns == "pag" else edges.drop(columns="marks")
    if graph.has_cycle():
        notes.append("The method's graph has a cycle, and is shown as it is.")
    edges = edges.sort_values(["cause", "effect"], ignore_index=True)
    if isinstance(graph, ExplainedGraph) and graph.evidence is not None:
        return Learned(
            edges,
            notes,
            graph.evidence.sort_values(["cause", "effect"], ignore_index=True),
            graph.models,
            graph.shifted,
        )
    return Learned(edges, notes)


def _learn_on_resample(config: MethodConfig, table: pd.DataFrame, context: Context, number: int) -> pd.DataFrame:
    rng = np.random.default_rng([context.seed, number])
    sites = np.zeros(len(table)) if context.sites is None else context.sites
    members = [np.flatnonzero(sites == site) for site in np.unique(sites)]
    rows = np.concatenate([rng.choice(of_site, len(of_site)) for of_site in members])
    own_context = replace(context, threads=1, sites=None if context.sites is None else sites[rows])
    return learn(config, table.iloc[rows].reset_index(drop=True), own_context).edges


def bootstrap(
    config: MethodConfig, table: pd.DataFrame, context: Context, found: pd.DataFrame, count: int
) -> pd.DataFrame:
    """For every pair that was ever joined: the share of resamples that join it, and that determine each direction.

    Rows are drawn with replacement within each site. Pairs in `found` come first, and in its direction.
    """
    joined: Counter[frozenset[str]] = Counter()
    directed: Counter[tuple[str, str]] = Counter()
    tasks = (joblib.delayed(_learn_on_resample)(config, table, context, number) for number in range(count))
    with progress_bar() as progress:
        results = joblib.Parallel(min(context.threads, count), return_as="generator")(tasks)
        for edges in progress.track(results, total=count, description="Bootstrap"):
            joined.update({frozenset((edge.cause, edge.effect)) for edge in edges.itertuples()})
            directed.update((edge.cause, edge.effect) for edge in edges.itertuples() if edge.determined)
    pairs = list(zip(found["cause"], found["effect"], strict=True))
    pairs += sorted((min(pair), max(pair)) for pair in joined.keys() - set(map(frozenset, pairs)))
    rows = [(a, b, joined[frozenset((a, b))] / count, directed[a, b] / count, directed[b, a] / count) for a, b in pairs]
    return pd.DataFrame(rows, columns=["cause", "effect", *FREQUENCIES]).round(4)
