"""One fit of any method, as a table of edges; and the same over bootstrap resamples."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd

from baselines.protocol import Context, ExplainedGraph
from experiments.config.method_config import MethodConfig
from experiments.output.console import progress_bar
from glide.edge_tables import (
    EVIDENCE,
    FREQUENCIES,
    direct,
    edge_table,
    frequencies,
    in_order,
    marks_both_ways,
    named,
    shown,
)
from glide.errors import InputError
from glide.graph import DIRECTED, Graph
from glide.knowledge import Knowledge
from glide.plus.verdict.facts import vouch_for
from glide.runtime.notes import naming
from glide.table.gate import resample
from glide.table.table import Table


def learn(config: MethodConfig, table: Table, context: Context, checks: bool = True) -> ExplainedGraph:
    """With its `edge_table` in the order of the names. With `checks`, a graph that has no evidence is checked here."""
    method = config.load()
    if method.takes_summaries and not config.normal_scores:
        frame, context = pd.DataFrame(columns=table.names), replace(context, validated=table)
    else:
        frame = table.to_frame()
    try:
        graph = method.fit(frame, method.parameters(**config.parameters), context)
    except (ValueError, ArithmeticError, RuntimeError) as error:
        # A baseline's library may turn down a table. Our own faults, and the user's, keep their tracebacks.
        if isinstance(error, InputError) or not config.implementation.startswith("baselines."):
            raise
        cause = " ".join(str(error).split())[:200].rstrip(".")
        raise InputError(f"{config.name} cannot fit this table: {cause}. Use glide_plus.") from None
    if not isinstance(graph, ExplainedGraph):
        graph = _explained(graph, method.returns, table, context.knowledge or Knowledge())
    edges = _table_of(graph) if graph.edge_table is None else graph.edge_table
    notes = [*graph.notes, *_notes_on_shifts(graph.shifted), *_notes_on_confounded(graph)]
    if graph.lagged is None and graph.has_cycle():
        notes.append("The method's graph has a cycle, and is shown as it is.")
    elif graph.lagged is None and checks and not has_evidence(edges) and graph.edges:
        from glide.plus.verdict.other_methods import notes_on_graph

        notes += notes_on_graph(graph, table, context.seed, context.threads, method.returns == "pag")
    # A method that gives a PAG beside its direct edges has the `<->` edges last.
    is_apart = (edges["marks"] == "<->") & (graph.pag is not None)
    edges = pd.concat([in_order(edges[~is_apart]), in_order(edges[is_apart])], ignore_index=True)
    return replace(graph, edge_table=edges, notes=tuple(notes))


def _table_of(graph: ExplainedGraph) -> pd.DataFrame:
    if graph.lagged is not None:
        edges = edge_table((i, j, DIRECTED) for i, j, *_ in graph.lagged)
        edges["lag"], edges["determined"] = ([edge[part] for edge in graph.lagged] for part in (2, 3))
    else:
        marks = marks_both_ways(graph.edges)
        edges = edge_table(((*arrow, marks[arrow]) for arrow in graph.oriented().arrows), graph.determined)
    return named(edges.astype({"lag": int, "determined": bool}), graph.names)


def has_evidence(edges: pd.DataFrame) -> bool:
    return "edge_confidence" in edges


def with_evidence(graph: ExplainedGraph, returns: str) -> pd.DataFrame:
    """The graph's table as the user sees it: with lags and marks if it has any, and all that is known of an edge."""
    has_marks = returns == "pag" or graph.pag is not None
    return shown(graph.edge_table, graph.lagged is not None, has_marks, [*FREQUENCIES, *EVIDENCE])


def as_printed(graph: ExplainedGraph, returns: str) -> pd.DataFrame:
    edges = with_evidence(graph, returns).drop(columns=list(EVIDENCE), errors="ignore")
    return edges if graph.pag is None else direct(edges)


def _notes_on_confounded(graph: ExplainedGraph) -> list[str]:
    if graph.pag is None:
        return []
    notes: list[str] = [
        naming("Hidden factors are behind {}. The edges are those given the factors.", group)
        if graph.has_factors and not place
        else naming("A hidden cause is shared by {}.", group)
        for place, group in enumerate(graph.confounded)
    ]
    return notes or ["No hidden cause shows. An end that is marked `o` may still hide one."]


def _explained(graph: Graph, returns: str, table: Table, knowledge: Knowledge) -> ExplainedGraph:
    """A method that says nothing more claims the arrows of its equivalence class."""
    settled = graph.cpdag() if returns == "dag" and graph.is_dag() else graph
    claimed = {(i, j) for i, j, marks in settled.edges if marks == DIRECTED}
    claimed = claimed if graph.determined is None else set(graph.determined)
    vouched = vouch_for(claimed, claimed, table, knowledge.resolve(table.names))
    return ExplainedGraph(graph.names, graph.edges, frozenset(vouched))


def _notes_on_shifts(shifted: Mapping[Hashable, Sequence[Hashable]] | None) -> list[str]:
    if shifted is None:
        return []
    where = (f"  {name!r} differs at {', '.join(map(str, sites))}." for name, sites in shifted.items() if sites)
    return [f"Mechanisms that differ between sites: {', '.join(map(repr, shifted)) or 'none'}.", *where]


def _learn_on_resample(config: MethodConfig, table: Table, context: Context, number: int) -> pd.DataFrame:
    drawn = resample(table, np.random.default_rng([context.seed, number]))
    context = replace(context, threads=1, sites=None if context.sites is None else drawn.sites)
    return as_printed(learn(config, drawn, context, checks=False), config.returns)


def bootstrap(config: MethodConfig, table: Table, context: Context, found: pd.DataFrame, count: int) -> pd.DataFrame:
    """As `glide.bootstrap`, for any method."""
    tasks = (joblib.delayed(_learn_on_resample)(config, table, context, number) for number in range(count))
    with progress_bar() as progress:
        results = joblib.Parallel(min(context.threads, count), return_as="generator")(tasks)
        return frequencies(found, progress.track(results, total=count, description="Bootstrap"))
