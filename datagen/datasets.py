"""A data set from its description and a seed."""

import zlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from datagen import categorical, continuous, graphs, networks, sachs
from glide.errors import InputError
from glide.graph import Graph
from glide.settings import check_choice, check_number

# Part of every run's key: raise it when the same description and seed would give other data.
VERSION = 1
RANDOM_MECHANISMS = (*continuous.MECHANISMS, "categorical")
FEWEST_LEVELS, MOST_LEVELS = 2, 5


@dataclass(frozen=True)
class DataSpec:
    """`dataset` is a topology or a bnlearn network.

    A network's `mechanism` is "categorical" (binary variables with redrawn tables, as in the paper), "original" (its
    own parameters) or, for Sachs, "measured". `rows` counts all `sites` together.
    """

    dataset: str
    mechanism: str
    nodes: int | None = None
    edges: int | None = None
    rows: int = 10_000
    sites: int = 1
    noise: str = "gaussian"
    concentration: float = 1.0
    standardize: bool = False

    @property
    def is_categorical(self) -> bool:
        if self.mechanism == "original":
            return not networks.is_gaussian(self.dataset)
        return self.mechanism == "categorical"

    @property
    def size(self) -> tuple[int, int, int]:
        return self.nodes or 0, self.edges or 0, self.rows

    def is_smaller_than(self, other: "DataSpec") -> bool:
        """Whether the two are of one kind, and this is nowhere larger. All networks count as one kind."""

        def kind(spec: DataSpec) -> tuple[object, ...]:
            topology = spec.dataset if spec.dataset in graphs.TOPOLOGIES else None
            return topology, spec.mechanism, spec.noise, spec.standardize

        fits_inside = all(mine <= theirs for mine, theirs in zip(self.size, other.size, strict=True))
        return kind(self) == kind(other) and self.size != other.size and fits_inside

    def checked(self) -> "DataSpec":
        """The same with sizes filled in and unused settings reset. Raises InputError if it cannot be generated."""
        check_choice("dataset", self.dataset, (*graphs.TOPOLOGIES, *networks.network_names()))
        check_choice("noise", self.noise, tuple(continuous.NOISES))
        check_number("rows", self.rows, 20, whole=True)
        check_number("sites", self.sites, 1, min(255, self.rows // 20), whole=True)
        check_choice("standardize", self.standardize, (False, True))
        check_number("concentration", self.concentration, 0)
        spec = self._checked_random() if self.dataset in graphs.TOPOLOGIES else self._checked_network()
        return replace(
            spec,
            noise=spec.noise if spec.mechanism in continuous.MECHANISMS else DataSpec.noise,
            concentration=float(spec.concentration) if spec.mechanism == "categorical" else DataSpec.concentration,
            standardize=spec.standardize and not spec.is_categorical,
        )

    def _checked_random(self) -> "DataSpec":
        check_choice("mechanism", self.mechanism, RANDOM_MECHANISMS)
        check_number("nodes", self.nodes, 2, 20_000, whole=True)
        check_number("edges", self.edges, 0, whole=True)
        most = graphs.most_edges(self.dataset, self.nodes or 0)
        if (self.edges or 0) > most:
            raise InputError(
                f"{self.edges} edges do not fit: a {self.dataset} graph of {self.nodes} nodes has at most {most}. "
                "Lower grid.edges or raise grid.nodes."
            )
        return self

    def _checked_network(self) -> "DataSpec":
        mechanisms = ("original", *RANDOM_MECHANISMS, *(["measured"] if self.dataset == "sachs" else []))
        check_choice(f"mechanism for {self.dataset}:", self.mechanism, mechanisms)
        dag = networks.load_network(self.dataset).dag
        spec = replace(self, nodes=len(dag.names), edges=len(dag.edges))
        if self.mechanism == "measured":
            check_number("rows of the Sachs measurements", self.rows, 20, sum(sachs.CONDITION_ROWS), whole=True)
            return replace(spec, sites=int(np.searchsorted(np.cumsum(sachs.CONDITION_ROWS), self.rows)) + 1)
        if self.mechanism == "original" and networks.is_gaussian(self.dataset) and self.sites > 1:
            raise InputError(f"{self.dataset} with its own parameters has one site. Set grid.sites=[1].")
        return spec


@dataclass(frozen=True)
class Dataset:
    table: pd.DataFrame  # categorical columns have the `category` dtype
    truth: Graph
    sites: np.ndarray | None


def true_graph(spec: DataSpec, seed: int) -> Graph:
    """The same for every mechanism and number of rows, so that those can be compared on one graph."""
    if spec.dataset not in graphs.TOPOLOGIES:
        return networks.load_network(spec.dataset).dag
    nodes, edges = spec.nodes or 0, spec.edges or 0
    return graphs.random_dag(spec.dataset, nodes, edges, _rng(seed, spec.dataset, nodes, edges))


def generate(spec: DataSpec, seed: int) -> Dataset:
    spec = spec.checked()
    dag = true_graph(spec, seed)
    rng = _rng(seed, spec.dataset, spec.nodes, spec.edges, spec.mechanism)
    site_of_row = np.arange(spec.rows) * spec.sites // spec.rows
    if spec.mechanism == "measured":
        measured, site_of_row = sachs.measurements(spec.rows)
        values = measured[list(dag.names)].to_numpy().T.copy()
    else:
        values = _sample(spec, dag, site_of_row, rng)
    if spec.standardize:
        values -= values.mean(axis=1, keepdims=True)
        values /= values.std(axis=1, keepdims=True)
    if spec.dataset not in graphs.TOPOLOGIES:
        # bnlearn lists many networks in causal order, which no method may profit from.
        order = rng.permutation(len(values))
        values = values[order]
        dag = Graph.from_arrows([dag.names[i] for i in order], np.argsort(order)[np.array(dag.arrows)].tolist())
    return Dataset(as_table(values, dag), dag, site_of_row if spec.sites > 1 else None)


def as_table(values: np.ndarray, dag: Graph) -> pd.DataFrame:
    """From one row for each node; whole numbers are category codes."""
    if values.dtype.kind == "f":
        return pd.DataFrame(values.T, columns=list(dag.names), copy=False)
    columns = (pd.Categorical.from_codes(codes, pd.RangeIndex(codes.max() + 1), validate=False) for codes in values)
    return pd.DataFrame(dict(zip(dag.names, columns, strict=True)))


def _sample(spec: DataSpec, dag: Graph, site_of_row: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    if spec.mechanism in continuous.MECHANISMS:
        return continuous.sample(dag, spec.mechanism, spec.noise, site_of_row, rng)
    if spec.mechanism == "categorical":
        most = MOST_LEVELS if spec.dataset in graphs.TOPOLOGIES else FEWEST_LEVELS
        levels = rng.integers(FEWEST_LEVELS, most + 1, len(dag.names)).tolist()
        return categorical.sample(dag, levels, site_of_row, rng, concentration=spec.concentration)
    network = networks.load_network(spec.dataset)
    if isinstance(network, networks.GaussianNetwork):
        return network.sample(spec.rows, rng)
    return categorical.sample(dag, network.levels, site_of_row, rng, network.tables)


def _rng(seed: int, *labels: object) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(repr(labels).encode())])
