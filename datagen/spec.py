"""The description of a data set, and the data set itself."""

import json
import zlib
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from datagen.topologies import TOPOLOGIES
from glide.graph import Graph, Pair
from glide.metrics.truth import Truth

SIZES = ("nodes", "edges", "rows")
SIMULATED, FITTED = "simulated", "fitted"  # the mechanisms of a user's simulator, and of tables like a user's


def added_field(default: Any) -> Any:
    """A field that release 0.1.0 did not have. At its default it stays out of a run's key, so stored runs stand."""
    return field(default=default, metadata={"added": True})


@dataclass(frozen=True)
class DataSpec:
    """One case of an experiment. `dataset` names a topology, a network or a file, and its source reads the rest.

    `rows` counts all `sites` together. Before the description is checked, 0 rows stand for the source's own number.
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
    recording: str = added_field("plain")
    content: str = added_field("")  # a hash of a user's files
    intervention: str = added_field("none")  # "hard" or "soft", at every site but the first
    targets_per_site: int = added_field(0)
    violation: str = added_field("none")  # of an assumption, such as "factors"
    origin: str = added_field("")  # a hash of a user's simulator or graph
    dataset_parameters: str = added_field("")  # of a user's simulator, as JSON
    has_truth: bool = added_field(True)
    site_column: str = added_field("site")  # of a user's table: it labels the sites, and is no variable
    gives_targets: bool = added_field(False)  # whether every method is offered the sites and their targets
    # Where a file lies is no part of what it is, so its runs stand when it moves.
    path: str = field(default="", compare=False, repr=False)
    model: Any = field(default=None, compare=False, repr=False)  # the simulator or the graph behind `origin`

    @property
    def parameters(self) -> dict[str, Any]:
        return json.loads(self.dataset_parameters or "{}")

    @property
    def is_of_simulator(self) -> bool:
        """Its sizes are then those that the user's function was asked for, and 0 for those that it does not take."""
        return self.mechanism == SIMULATED

    def described(self) -> dict[str, Any]:
        """What a run's key and record hold."""
        values = {entry: getattr(self, entry.name) for entry in fields(self) if entry.compare}
        return {entry.name: value for entry, value in values.items() if not entry.metadata or value != entry.default}

    def as_measured(self, nodes: int, edges: int, rows: int, sites: int) -> "DataSpec":
        """For data that was not simulated here, to which the settings of mechanisms do not apply."""
        sizes = replace(self, nodes=nodes, edges=edges, rows=rows, sites=sites)
        return replace(sizes, mechanism="measured", noise=DataSpec.noise, concentration=DataSpec.concentration)

    @property
    def size(self) -> tuple[int, int, int]:
        return self.nodes or 0, self.edges or 0, self.rows

    def is_smaller_than(self, other: "DataSpec") -> bool:
        """Whether the two are of one kind, and this is nowhere larger. All networks count as one kind."""

        def kind(spec: DataSpec) -> tuple[object, ...]:
            topology = spec.dataset if spec.dataset in TOPOLOGIES else None
            return (
                topology,
                spec.mechanism,
                spec.noise,
                spec.standardize,
                spec.recording,
                spec.content,
                spec.intervention,
                spec.violation,
                spec.origin,
                spec.dataset_parameters,
            )

        fits_inside = all(mine <= theirs for mine, theirs in zip(self.size, other.size, strict=True))
        return kind(self) == kind(other) and self.size != other.size and fits_inside


class Hidden(NamedTuple):
    """The whole truth of a table that leaves out some nodes, or breaks another assumption."""

    arrows: list[Pair]  # the hidden nodes are numbered after those of the table's truth
    has_pag: bool = False  # whether it is a DAG whose PAG a method could be asked for


@dataclass(frozen=True)
class Dataset:
    table: pd.DataFrame  # categorical columns have the `category` dtype, and NaN marks a gap
    truth: Graph  # without edges if only the tiers are known
    sites: np.ndarray | None
    tiers: list[int] | None = None  # of each node, or -1 if it is not known; no node causes one in an earlier tier
    targets: dict[int, list[str]] | None = None  # the columns that an experiment changed at each site
    hidden: Hidden | None = None
    lagged: list[tuple[int, int, int]] | None = None  # of a series: (cause, effect, lag). `truth` is over all lags
    pag: Graph | None = None  # if a user's truth is one
    is_scattered: bool = False  # whether the rows were drawn at random from a longer table
    code: Any = None  # what a user's simulator loaded to make it


def dataset_with(
    table: pd.DataFrame,
    truth: Truth,
    sites: np.ndarray | None = None,
    tiers: list[int] | None = None,
    targets: dict[int, list[str]] | None = None,
) -> Dataset:
    """For a truth that a user has stated."""
    hidden = None if truth.whole is None else Hidden(truth.whole.arrows, has_pag=True)
    return Dataset(table, truth.graph, sites, tiers, targets, hidden, truth.lagged, truth.pag)


def with_shuffled_columns(dataset: Dataset, seed: int) -> Dataset:
    """A user's table often has its columns in their causal order, which no method may profit from."""
    return replace(dataset, table=dataset.table.iloc[:, seeded(seed, "columns").permutation(dataset.table.shape[1])])


def seeded(seed: int, *labels: object) -> np.random.Generator:
    """Random numbers of their own for each use of a seed."""
    return np.random.default_rng([seed, zlib.crc32(repr(labels).encode())])
