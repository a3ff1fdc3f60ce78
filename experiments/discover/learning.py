"""One fit of any method, as a table of edges; and the same over bootstrap resamples."""

from collections import Counter
from dataclasses import dataclass, replace

import joblib
import numpy as np
import pandas as pd

from baselines.protocol import Context
from experiments.config.methods import MethodConfig
from experiments.console import progress_bar
from experiments.methods.estimator import ESTIMATORS, fit_estimator
from glide.graph import DIRECTED

FREQUENCIES = ["edge_frequency", "forward_frequency", "backward_frequency"]


@dataclass(frozen=True)
class Learned:
    edges: pd.DataFrame  # cause, effect, determined; for a PAG also its marks
    notes: list[str]


def learn(config: MethodConfig, table: pd.DataFrame, context: Context) -> Learned:
    method = config.load()
    parameters = method.parameters(**config.parameters)
    notes = []
    if config.implementation in ESTIMATORS:
        model = fit_estimator(ESTIMATORS[config.implementation], table, parameters, context)
        edges = model.edges_
        if hasattr(model, "score_type_"):
            notes.append(f"Score: {model.score_type_}.")
            if context.sites is not None:
                notes.append(f"Mechanisms that differ between sites: {', '.join(map(repr, model.shifted_)) or 'none'}.")
        elif model.bounded_:
            notes.append(f"Work was cut short, so edges may be missing, at {', '.join(map(repr, model.bounded_))}.")
    else:
        graph = method.fit(table, parameters, context)
        settled = graph.cpdag() if method.returns == "dag" and graph.is_dag() else graph
        marks = {frozenset((i, j)): own for i, j, own in settled.edges}
        rows = [(graph.names[i], graph.names[j], marks[frozenset((i, j))]) for i, j in graph.oriented().arrows]
        edges = pd.DataFrame(rows, columns=["cause", "effect", "marks"])
        edges.insert(2, "determined", edges["marks"] == DIRECTED)
        edges = edges if method.returns == "pag" else edges.drop(columns="marks")
        if graph.has_cycle():
            notes.append("The method's graph has a cycle, and is shown as it is.")
    return Learned(edges.sort_values(["cause", "effect"], ignore_index=True), notes)


def _learn_on_resample(config: MethodConfig, table: pd.DataFrame, context: Context, number: int) -> pd.DataFrame:
    rng = np.random.default_rng([context.seed, number])
    sites = np.zeros(len(table)) if context.sites is None else context.sites
    members = [np.flatnonzero(sites == site) for site in np.unique(sites)]
    rows = np.concatenate([rng.choice(own, len(own)) for own in members])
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
