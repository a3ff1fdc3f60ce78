"""New tables like a user's, with a known truth: each node's mechanism is learned from that table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from datagen.graph_files import GraphFile, check_is_dag
from datagen.mechanisms.fitted import Sampler, fit_node
from datagen.sources.files import FILES, whole_table
from datagen.sources.protocol import Source
from datagen.spec import FITTED, Dataset, DataSpec, seeded, with_shuffled_columns
from datagen.truth_files import StatedTruth
from glide.errors import InputError
from glide.graph import Graph


class Fitted(Source):
    """The graph is the description's `model`, or else the truth beside the table."""

    def names(self) -> Sequence[str]:
        return ()

    def takes(self, spec: DataSpec) -> bool:
        return spec.mechanism == FITTED

    def checked(self, spec: DataSpec) -> DataSpec:
        if not FILES.takes(spec):
            raise InputError(
                f"mechanism=fitted learns from a table, and {spec.dataset} is none. Set grid.dataset=[FILE]."
            )
        measured = FILES.checked(replace(spec, rows=0))
        dag = _dag_of(measured)
        sizes = replace(measured, nodes=len(dag.names), edges=len(dag.edges), rows=spec.rows or measured.rows, sites=1)
        return replace(sizes, mechanism=FITTED, has_truth=True)

    def kind(self, spec: DataSpec) -> str:
        return FILES.kind(spec)

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        (dag, samplers), rng = _mechanisms_of(spec), seeded(seed, spec.content, FITTED)
        table, parents = pd.DataFrame(index=pd.RangeIndex(spec.rows)), dag.parents()
        for node in dag.causal_order():
            table = table.assign(**{str(dag.names[node]): samplers[node](table[_names(dag, parents[node])], rng)})
        return with_shuffled_columns(Dataset(table[list(dag.names)], dag, None), seed)


def _names(dag: Graph, nodes: Sequence[int]) -> list[str]:
    return [str(dag.names[node]) for node in nodes]


def _dag_of(spec: DataSpec) -> Graph:
    whole, file = whole_table(spec), spec.model
    columns, source = list(whole.table.columns), f"The truth of {spec.dataset}"
    if isinstance(file, GraphFile):
        stated = StatedTruth(file.path, file.stated.named(columns, file.path), None).over(columns, Path(spec.path))[0]
        graph, source = stated.graph, file.path.name
        lacks_columns, has_lags = stated.whole is not None, stated.lagged is not None
    elif whole.tiers is None:
        graph, has_lags = whole.truth, whole.lagged is not None
        lacks_columns = whole.hidden is not None or list(graph.names) != columns
    else:
        raise InputError(f"mechanism=fitted needs a graph for {spec.dataset}. Set grid.graph=[FILE].")
    if lacks_columns or has_lags:
        raise InputError(
            f"{source} has {'lags' if has_lags else f'nodes that are no usable columns of {spec.dataset}'}, for which "
            "no mechanism can be fitted. Leave them out."
        )
    check_is_dag(graph, source)
    return Graph(graph.names, graph.edges)


@lru_cache(maxsize=2)
def _mechanisms_of(spec: DataSpec) -> tuple[Graph, list[Sampler]]:
    dag, table = _dag_of(spec), whole_table(spec).table
    families = zip(dag.names, dag.parents(), strict=True)
    return dag, [fit_node(table[name], table[_names(dag, parents)]) for name, parents in families]
