"""A user's graph or Bayesian network, from which tables are drawn."""

import hashlib
import logging
import warnings
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any, Self

import numpy as np

from datagen.networks import DiscreteNetwork
from datagen.truth_files import stem_of
from glide.errors import InputError
from glide.files.decoding import decode_beside_table
from glide.files.graphs import read_edges
from glide.files.named_graph import NamedGraph, folded_name
from glide.files.unpacking import read_bytes
from glide.graph import DIRECTED, Graph

_READERS = {".bif": "BIF", ".xmlbif": "XMLBIF", ".xml": "XMLBIF", ".xdsl": "XDSL", ".net": "NET"}
_MOST_STATES = np.iinfo(np.int8).max


@dataclass(frozen=True)
class GraphFile:
    path: Path
    digest: str
    stated: NamedGraph
    network: DiscreteNetwork | None = None  # once its probabilities are read

    @classmethod
    def read(cls, name: str | Path) -> Self:
        path = Path(name).expanduser().absolute()
        if not path.is_file():
            raise InputError(f"There is no file {path}. Check the path in grid.graph.")
        digest = hashlib.sha256(path.read_bytes()).hexdigest()[:12]
        return cls(path, digest, _stated_in(path, digest))

    @property
    def dag(self) -> Graph:
        """With its latent nodes. The nodes are sorted, so that the order in the file changes no table."""
        names = sorted(self.stated.names)
        graph = self.stated.to_graph(names, {name: i for i, name in enumerate(names)}, mutual_is_undirected=False)
        spellings: dict[str, str] = {}
        for name in names:
            # Two nodes of one letter, such as X and x, are meant.
            if (
                (other := spellings.setdefault(folded_name(name), name)) != name
                and not self.stated.lists_nodes
                and len(name) > 1
            ):
                raise InputError(f"{self.path.name} has both {other!r} and {name!r}. Spell a node in one way.")
        if self.stated.has_lags:
            raise InputError(
                f"{self.path.name} has lags, and tables are drawn from a DAG. Write a simulator for series."
            )
        check_is_dag(graph, self.path.name)
        return Graph(graph.names, graph.edges)


@lru_cache(maxsize=16)
def _stated_in(path: Path, digest: str) -> NamedGraph:
    return read_edges(path)


def check_is_dag(graph: Graph, source: str) -> None:
    for i, j, marks in graph.edges:
        if marks != DIRECTED:
            edge = f"{graph.names[i]} {marks} {graph.names[j]}"
            raise InputError(f"{source} has the edge {edge}, and tables are drawn from a DAG. Make it an arrow.")
    if graph.has_cycle():
        raise InputError(f"{source} has a cycle, and tables are drawn from a DAG. Take out one of its arrows.")


def format_of_network(path: Path) -> str | None:
    """None for a file that holds no probabilities."""
    ending = path.name.removeprefix(stem_of(path)).lower()
    return next((form for suffix, form in _READERS.items() if f"{ending}.".startswith(f"{suffix}.")), None)


def read_network(file: GraphFile) -> DiscreteNetwork:
    if (form := format_of_network(file.path)) is None:
        raise InputError(
            f"mechanism=original needs a network with its probabilities, in a file that ends in .bif, .xmlbif, .xdsl "
            f"or .net. For {file.path.name}, choose a mechanism such as linear or categorical."
        )
    dag, model = file.dag, _pgmpy_model(file.path, file.digest, form)
    if set(model.edges) != {(dag.names[i], dag.names[j]) for i, j in dag.arrows} or set(model.nodes) != set(dag.names):
        raise InputError(f"pgmpy reads another graph from {file.path.name} than it states. Save it in another format.")
    tables, states = [], []
    for name, parents in zip(dag.names, dag.parents(), strict=True):
        distribution = model.get_cpds(name)
        axes = [distribution.variables.index(variable) for variable in (*(dag.names[i] for i in parents), name)]
        tables.append(np.asarray(distribution.values, dtype=float).transpose(axes))
        states.append([str(state) for state in distribution.state_names[name]])
        if len(states[-1]) > _MOST_STATES:
            raise InputError(f"{name!r} in {file.path.name} has over {_MOST_STATES} states. Merge some.")
    return DiscreteNetwork(dag, [len(values) for values in states], tables, states)


@lru_cache(maxsize=4)
def _pgmpy_model(path: Path, digest: str, form: str) -> Any:
    text = decode_beside_table(read_bytes(path), path, None)
    with warnings.catch_warnings(action="ignore"):
        reader = getattr(import_module("pgmpy.readwrite"), f"{form}Reader")
        logging.getLogger("pgmpy").setLevel(logging.ERROR)
        try:
            model = reader(string=text).get_model()
            model.check_model()
        except Exception as error:  # its parsers fail with any kind of error
            raise InputError(f"pgmpy cannot read {path.name} as {form}: {str(error)[:200]} Mend the file.") from None
    return model
