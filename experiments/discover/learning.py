"""One fit of any method, as a table of edges; and the same over bootstrap resamples."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import joblib
import numpy as np
import pandas as pd

from baselines.protocol import Context, ExplainedGraph
from experiments.config.method_config import MethodConfig
from experiments.console import progress_bar
from glide.edge_tables import frequencies, in_order, markov_blanket, marks_both_ways
from glide.graph import DIRECTED, Graph, Pair
from glide.knowledge import Knowledge
from glide.notes import naming
from glide.plus.verdict.rules import vouch_for
from glide.table.gate import resample
from glide.table.table import Table


@dataclass(frozen=True)
class Learned:
    edges: pd.DataFrame  # cause, effect, determined; for a PAG also its marks, and for a series its lag
    notes: list[str]
    evidence: pd.DataFrame | None = None  # for the same edges, if the method has any
    models: Mapping[Hashable, str] = field(default_factory=dict)
    hidden_edges: pd.DataFrame | None = None  # the `<->` edges, if the method keeps them apart from the direct ones
    confounded: Sequence[Sequence[Hashable]] = ()  # groups of columns that share a hidden cause
    behind_factors: Sequence[Hashable] = ()
    trust: str = ""  # a sentence on how far the graph can be trusted

    def blanket_of(self, column: Hashable) -> set[Hashable]:
        """With the column itself."""
        return markov_blanket(pd.concat([self.edges, self.hidden_edges], ignore_index=True), column)


def learn(config: MethodConfig, table: Table, context: Context, checks: bool = True) -> Learned:
    """GLIDE+ checks its own graph against the data. With `checks`, that of any other method is checked here."""
    method = config.load()
    if method.takes_summaries and not config.normal_scores:
        frame, context = pd.DataFrame(columns=table.names), replace(context, validated=table)
    else:
        frame = table.to_frame()
    graph = method.fit(frame, method.parameters(**config.parameters), context)
    if not isinstance(graph, ExplainedGraph):
        graph = _explained(graph, method.returns, table, context.knowledge or Knowledge())
    marked = (graph.pag or graph).edges
    marks = marks_both_ways(marked)

    def as_table(pairs: Sequence[Pair]) -> pd.DataFrame:
        rows = [(graph.names[i], graph.names[j], (i, j) in graph.determined, marks[i, j]) for i, j in pairs]
        edges = pd.DataFrame(rows, columns=["cause", "effect", "determined", "marks"]).astype({"determined": bool})
        return in_order(edges if method.returns == "pag" or graph.pag else edges.drop(columns="marks"))

    notes = [*graph.notes, *_notes_on_shifts(graph.shifted), *_notes_on_confounded(graph)]
    evidence = None if graph.evidence is None else in_order(graph.evidence)
    if graph.lagged is not None:
        rows = [(graph.names[i], graph.names[j], is_sure, lag) for i, j, lag, is_sure in graph.lagged]
        edges = pd.DataFrame(rows, columns=["cause", "effect", "determined", "lag"]).astype({"determined": bool})
        return Learned(in_order(edges), notes, evidence, graph.models, trust=graph.trust)
    if graph.has_cycle():
        notes.append("The method's graph has a cycle, and is shown as it is.")
    elif checks and graph.evidence is None and graph.edges:
        from glide.plus.verdict.other_methods import notes_on_graph

        notes += notes_on_graph(graph, table, context.seed, context.threads, method.returns == "pag")
    return Learned(
        as_table(graph.oriented().arrows),
        notes,
        evidence,
        graph.models,
        graph.pag and as_table([(i, j) for i, j, ends in marked if ends == "<->"]),
        graph.confounded,
        graph.confounded[0] if graph.has_factors and graph.confounded else (),
        graph.trust,
    )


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
    vouched = vouch_for(Graph.from_arrows(graph.names, claimed), claimed, table, knowledge.resolve(table.names))
    return ExplainedGraph(graph.names, graph.edges, frozenset(vouched))


def _notes_on_shifts(shifted: Mapping[Hashable, Sequence[Hashable]] | None) -> list[str]:
    if shifted is None:
        return []
    where = (f"  {name!r} differs at {', '.join(map(str, sites))}." for name, sites in shifted.items() if sites)
    return [f"Mechanisms that differ between sites: {', '.join(map(repr, shifted)) or 'none'}.", *where]


def _learn_on_resample(config: MethodConfig, table: Table, context: Context, number: int) -> pd.DataFrame:
    drawn = resample(table, np.random.default_rng([context.seed, number]))
    context = replace(context, threads=1, sites=None if context.sites is None else drawn.sites)
    return learn(config, drawn, context, checks=False).edges


def bootstrap(config: MethodConfig, table: Table, context: Context, found: pd.DataFrame, count: int) -> pd.DataFrame:
    """As `glide.bootstrap`, for any method."""
    tasks = (joblib.delayed(_learn_on_resample)(config, table, context, number) for number in range(count))
    with progress_bar() as progress:
        results = joblib.Parallel(min(context.threads, count), return_as="generator")(tasks)
        return frequencies(found, progress.track(results, total=count, description="Bootstrap"))
