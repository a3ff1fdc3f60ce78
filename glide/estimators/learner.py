"""What both estimators share: from the user's data to a task, and from its result back to names."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from glide.edge_tables import direct, equivalence_class, named, pairs_of, shown
from glide.errors import InputError, InputWarning
from glide.estimators.pickles import upgraded
from glide.graph import Graph
from glide.knowledge import Constraints, Knowledge
from glide.preparation import Result, Task
from glide.runtime import node_sets
from glide.runtime.checks import check_number
from glide.runtime.notes import Weight, weight_of
from glide.runtime.threads import Threads, threads_for
from glide.runtime.watching import Stopwatch, watched
from glide.settings import SearchSettings, Settings
from glide.stages import Findings
from glide.table.codes import MissingValues
from glide.table.gate import FEWEST_ROWS, Declared, Names, as_frame, is_arrow_table, validate
from glide.table.joining import as_summaries, join
from glide.table.placing import Lags, has_lags
from glide.table.table import Table
from glide.table.targets import Targets, mark_targets

if TYPE_CHECKING:
    import networkx

KnowledgeSource = Knowledge | str | PathLike[str] | None


def _check_in_words_of_sklearn(array: np.ndarray) -> None:
    """Tools that drive an estimator recognise these faults by scikit-learn's messages."""
    if np.iscomplexobj(array):
        raise InputError("Complex data not supported. Pass the real and imaginary parts as columns of their own.")
    if min(array.shape) < 2:
        kind = f"{array.shape[1]} feature(s)" if array.shape[1] < 2 else f"{len(array)} sample(s)"
        raise InputError(
            f"Found an array with {kind} (shape={array.shape}) while a minimum of 2 is required. A causal graph needs "
            f"at least 2 columns and {FEWEST_ROWS} rows."
        )


def _warn(notes: list[str]) -> None:
    if doubts := [note for note in notes if weight_of(note) is not Weight.DESCRIBES]:
        warnings.warn("\n".join(doubts), InputWarning, stacklevel=3)


class CausalLearner(BaseEstimator):
    categorical: Names
    continuous: Names
    drop: Names
    knowledge: KnowledgeSource
    random_state: int | np.random.RandomState | None
    n_jobs: int | None

    # An estimator that the first release pickled has none of these.
    missing: MissingValues = None
    count: Hashable | None = None
    independent_rows: bool = False
    # Only GLIDE+ has these as parameters.
    lags: Lags = 0
    time: Hashable | None = None
    unit: Hashable | None = None
    time_limit: float | None = None

    def _learn(self, task: Task) -> Result:
        raise NotImplementedError

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(upgraded(state))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        tags.non_deterministic = self.random_state is None
        return tags

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        """In a notebook, a fitted model shows its graph."""
        if not hasattr(self, "graph_"):
            return super()._repr_mimebundle_(**options)
        from glide.drawing.notebook import as_html

        return {"text/plain": repr(self), "text/html": as_html(self.graph_.names, *self._to_draw())}

    def _to_draw(self) -> tuple[pd.DataFrame, Sequence[Hashable]]:
        """The edges, and the columns that are behind hidden factors."""
        return self.edges_, ()

    def _settings(self, kind: type[Any]) -> Any:
        return kind(**{field.name: getattr(self, field.name) for field in fields(kind) if hasattr(self, field.name)})

    def _seed(self) -> int:
        if self.random_state is None:
            return int(np.random.default_rng().integers(2**32))
        if isinstance(self.random_state, np.random.RandomState):
            return int(self.random_state.randint(2**31))
        check_number("random_state", self.random_state, 0, whole=True)
        return int(self.random_state)

    def fit(self, X: Any, y: None = None, *, sites: Any = None, targets: Targets | None = None) -> Self:
        """Learn a DAG from an array, a table of pandas, polars or Arrow, or a list with each site's `Summary`.

        `sites` labels each row of a table pooled from several sources. `targets` maps a site to the columns that an
        experiment changed there. A summary's site is its `site`, or else its place in the list.
        A `Table` that has already been validated is taken as it is.
        """
        for kind in (Settings, SearchSettings):
            self._settings(kind)  # to refuse a bad one before any work
        if self.n_jobs is not None and (not isinstance(self.n_jobs, int | np.integer) or self.n_jobs == 0):
            raise InputError(f"n_jobs must be a number of threads, or -1 for all cores, not {self.n_jobs!r}.")
        seed, stopwatch = self._seed(), Stopwatch(self.time_limit)
        with threads_for(self.n_jobs) as threads:
            with stopwatch("input"):
                X = as_frame(X) if is_arrow_table(X) else X
                table = self._table(X, sites, threads)
                task = Task(table, self._constraints(table), mark_targets(targets, table), seed, threads, stopwatch)
            _warn(table.notes)
            learned = watched(lambda: self._learn(task), threads, stopwatch)
        _warn(learned.notes)

        # As plain lists, so that a pickle depends on no version of pandas.
        self._edges = learned.edges.sort_values(["cause", "effect", "lag"]).to_dict("list")
        self.graph_ = Graph.from_arrows(table.names, [(i, j) for i, j in pairs_of(direct(learned.edges)) if i != j])
        self._keep_findings(learned.findings, learned.nodes, table)
        self.input_notes_, self.notes_ = list(map(str, table.notes)), list(map(str, [*table.notes, *learned.notes]))
        self.stage_seconds_ = stopwatch.seconds
        self.n_features_in_ = len(table.columns) + len(table.left_out)
        names = list(X.columns) if isinstance(X, pd.DataFrame) else [*table.names, *table.left_out]
        if all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def _table(self, data: Any, sites: Any, threads: Threads) -> Table:
        declared, summaries = self._settings(Declared), as_summaries(data)
        if summaries and declared.places_rows:
            raise InputError(
                "A summary has no rows, so it has no order and no subjects. Leave out lags, time and unit."
            )
        if sites is not None and (summaries or isinstance(data, Table)):
            raise InputError("Each summary is one site, and a validated table has its own, so sites must be left out.")
        if isinstance(data, Table):
            return data
        if isinstance(data, np.ndarray) and data.ndim == 2:
            _check_in_words_of_sklearn(data)
        return join(summaries, declared) if summaries else validate(data, sites, declared, threads)

    def _constraints(self, table: Table) -> Constraints:
        knowledge = Knowledge() if self.knowledge is None else self.knowledge
        if isinstance(knowledge, str | PathLike):
            knowledge = Knowledge.read(knowledge)
        if not isinstance(knowledge, Knowledge):
            raise InputError("knowledge must be a glide.Knowledge or the path of a knowledge file.")
        return knowledge.resolve(table.names, table.left_out, has_lags(table))

    def _keep_findings(self, findings: Findings, names: list[Hashable], table: Table) -> None:
        self.column_types_ = table.types()
        self.basis_ = [names[i] for i in findings.basis]
        self.bounded_ = [names[i] for i in np.flatnonzero(findings.bounded)]
        self.blankets_: dict[Hashable, list[Hashable]] = {name: [] for name in table.names}
        self.candidates_: dict[Hashable, dict[tuple[Hashable, ...], float]] = {name: {} for name in table.names}
        for x, blanket in enumerate(node_sets.to_lists(findings.blankets)):
            self.blankets_[names[x]] = [names[y] for y in blanket]
            for parents, variance in zip(findings.candidates[x], findings.variances[x], strict=True):
                self.candidates_.setdefault(names[x], {})[tuple(names[y] for y in parents)] = variance

    def _by_place(self) -> pd.DataFrame:
        check_is_fitted(self)
        # An empty list does not show its type.
        kinds = {"lag": int, "determined": bool, "marks": str, "rests_on": str, "withheld": str}
        return pd.DataFrame(self._edges).astype({name: kinds[name] for name in kinds if name in self._edges})

    @property
    def _has_lags(self) -> bool:
        return getattr(self, "lags_", 0) > 0

    @property
    def edge_table_(self) -> pd.DataFrame:
        """The whole result: for each edge its `cause`, `effect`, `lag` and `marks`, and all that is known of it."""
        return named(self._by_place(), self.graph_.names)

    def _square(self, graph: Graph) -> pd.DataFrame:
        return pd.DataFrame(graph.adjacency(), index=list(graph.names), columns=list(graph.names), copy=False)

    @property
    def adjacency_(self) -> pd.DataFrame:
        """The DAG as 0/1: row causes column."""
        arrows = pairs_of(direct(self._by_place()))
        return self._square(Graph.from_arrows(self.graph_.names, arrows))

    @property
    def cpdag_(self) -> pd.DataFrame:
        """As `adjacency_`, with 1 both ways where the direction is not determined, and without lagged feedback."""
        return self._square(equivalence_class(direct(self._by_place()), self.graph_.names))

    @property
    def edges_(self) -> pd.DataFrame:
        """`cause`, `effect`, whether data and knowledge have `determined` the direction, and with lags the `lag`."""
        return shown(direct(self.edge_table_), self._has_lags)

    def to_networkx(self) -> "networkx.DiGraph":
        """The DAG with every column as a node; each edge has the attribute `determined`.

        With lags it is the graph over all lags, which may have cycles, and each edge also has its `lags`.
        """
        import networkx

        edges = self.edges_
        graph = networkx.DiGraph()
        graph.add_nodes_from(self.graph_.names)
        for cause, effect, determined, *lag in edges.itertuples(index=False):
            before = graph.get_edge_data(cause, effect, {})
            lags = {"lags": [*before.get("lags", []), *lag]} if lag else {}
            graph.add_edge(cause, effect, determined=determined or before.get("determined", False), **lags)
        return graph
