"""What the harness needs to know of a method. Each method's module defines one `Method`, as `METHOD`."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from glide.graph import Graph, Pair
from glide.knowledge import Knowledge
from glide.table.table import Table

ALL_DATA = ("continuous", "categorical", "mixed")
# The metadata of a parameter that a released method did not have. At its default it stays out of a run's key.
ADDED = {"added": True}


@dataclass(frozen=True)
class Context:
    """`sites`, `targets` and what is `true_` go only to the methods that ask for them, whose labels say so."""

    seed: int = 0
    threads: int = 1
    device: str = "cpu"
    knowledge: Knowledge | None = None
    sites: np.ndarray | None = None
    true_blankets: Mapping[Hashable, Sequence[Hashable]] | None = None
    targets: Mapping[Hashable, Sequence[Hashable]] | None = None  # by the values of `sites`
    # For a method that `takes_summaries`: the validated table, in place of the frame, which then has no rows.
    validated: Table | None = None
    true_edge_count: int = 0
    scratch: Path | None = None  # a folder that is removed after the sweep, even if the fit is killed


@dataclass(frozen=True)
class ExplainedGraph(Graph):
    """What a method returns in place of a plain graph if it can say more."""

    determined: frozenset[Pair] = frozenset()  # the arrows whose direction it vouches for
    notes: tuple[str, ...] = ()
    edge_table: pd.DataFrame | None = field(default=None, compare=False)  # by names; see glide/edge_tables.py
    models: Mapping[Hashable, str] = field(default_factory=dict, compare=False)  # of each column, in words
    # The columns whose mechanism differs between sites, each with the sites at which it does.
    shifted: Mapping[Hashable, Sequence[Hashable]] | None = field(default=None, compare=False)
    # Of a method that learns with hidden causes and whose edges are the direct ones.
    pag: Graph | None = None
    confounded: Sequence[Sequence[Hashable]] = field(default=(), compare=False)  # the groups that share a hidden cause
    has_factors: bool = False  # whether the first of those groups is behind hidden factors
    trust: str = ""  # a sentence on how far this graph can be trusted
    is_distrusted: bool = False
    is_cut_short: bool = False  # whether a bound on its work kept it from trying all that it would have


@dataclass(frozen=True)
class NoParameters:
    pass


@dataclass(frozen=True)
class Method:
    fit: Callable[[pd.DataFrame, Any, Context], Graph]  # categorical columns have the `category` dtype
    returns: str  # "dag", "cpdag" or "pag"
    parameters: type[Any] = NoParameters  # a dataclass that checks its values
    data: tuple[str, ...] = ALL_DATA
    requires: tuple[str, ...] = ()  # modules, imported before the clock starts
    warm_up: Callable[[], None] | None = None  # also before the clock starts
    takes_knowledge: bool = False
    takes_sites: bool = False
    takes_blankets: bool = False
    takes_gaps: bool = False  # if not, missing cells are filled before it sees the table
    version: int = 1  # raise it when results change, so that stored runs are done again
    takes_targets: bool = False  # it then gets the sites too, whatever `takes_sites` says
    takes_summaries: bool = False
    takes_edge_count: bool = False  # the number of true edges, which only a control may see
    takes_lags: bool = False  # it has the parameter `lags`
    kernels: str = ""  # the estimator of ours whose kernels it needs
    # Whether a seed gives one graph: "always", "on one machine" as for an optimiser that rounding steers, or "never".
    # "on one processor" is for fits of curves in single precision, which processors round apart.
    repeats: str = "always"
    is_cpu_only: bool = False  # although it needs torch
    # From its parameters and the kind of table: those that then change nothing, each with the reason and the mend.
    unused_parameters: Callable[[Any, str], Mapping[str, str]] = lambda parameters, kind: {}


def kind_of(table: pd.DataFrame) -> str:
    categorical = [isinstance(dtype, pd.CategoricalDtype) for dtype in table.dtypes]
    return "categorical" if all(categorical) else "mixed" if any(categorical) else "continuous"
