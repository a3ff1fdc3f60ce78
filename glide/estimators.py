"""The scikit-learn-style estimators: from a named table to the stages, and back to names."""

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from glide.errors import InputError, InputWarning, unknown
from glide.evidence.frame import as_frame
from glide.evidence.models import describe_models
from glide.evidence.table import gather
from glide.extension import extend
from glide.graph import DIRECTED, UNDIRECTED, Graph, Pair
from glide.inputs.codes import MissingValues
from glide.inputs.gate import Declared, Names, validate
from glide.inputs.joining import as_summaries, join
from glide.inputs.table import CleanTable, Column, listed
from glide.inputs.targets import Targets, mark_targets
from glide.knowledge import Constraints, Knowledge
from glide.posing import blankets_of_nodes, pose
from glide.runtime import node_sets
from glide.runtime.checks import check_number
from glide.runtime.threads import threads_for
from glide.runtime.watching import Stopwatch, watched
from glide.settings import SearchSettings, Settings
from glide.stages import Findings, Problem, run_stages

if TYPE_CHECKING:
    import networkx

KnowledgeSource = Knowledge | str | PathLike[str] | None


class _Learned(NamedTuple):
    findings: Findings
    arrows: list[Pair]
    determined: list[Pair] | None = None  # None leaves it to the equivalence class
    notes: Sequence[str] = ()


class _CausalLearner(BaseEstimator):
    categorical: Names
    continuous: Names
    drop: Names
    knowledge: KnowledgeSource
    random_state: int | np.random.RandomState | None
    n_jobs: int | None

    # An estimator that release 0.1.0 pickled has none of these.
    missing: MissingValues = None
    count: Hashable | None = None
    independent_rows: bool = False
    _determined: set[Pair] | None = None  # None leaves it to the equivalence class

    def _learn(self, problem: Problem, columns: list[Column], table: CleanTable) -> _Learned:
        """`columns` are the table's, in the order of the problem's nodes."""
        raise NotImplementedError

    def _draws_gaps_itself(self) -> bool:
        return False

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
        """Learn a DAG from a DataFrame or array, or from a list of `Summary` with one for each site.

        `sites` labels each row of a table pooled from several sources. `targets` maps a site to the columns that an
        experiment changed there. A summary's site is its `site`, or else its place in the list.
        """
        settings = self._settings(Settings)
        self._settings(SearchSettings)  # to refuse a bad one before any work
        if self.n_jobs is not None and (not isinstance(self.n_jobs, int | np.integer) or self.n_jobs == 0):
            raise InputError(f"n_jobs must be a number of threads, or -1 for all cores, not {self.n_jobs!r}.")
        declared = Declared(
            self.categorical, self.continuous, self.drop, self.missing, self.count, self.independent_rows
        )
        seed, stopwatch = self._seed(), Stopwatch()
        with threads_for(self.n_jobs) as threads:
            with stopwatch("input"):
                joined = None
                if summaries := as_summaries(X):
                    if sites is not None:
                        raise InputError("Each summary is one site, so sites must be left out.")
                    table = (joined := join(summaries, declared)).table
                else:
                    table = validate(X, sites, declared, threads, self._draws_gaps_itself())
                constraints, is_target = self._constraints(table), mark_targets(targets, table)
            if table.notes:
                warnings.warn("\n".join(table.notes), InputWarning, stacklevel=2)
            problem = pose(table, joined, constraints, is_target, settings, seed, threads, stopwatch)
            nodes = [table.columns[i] for i in problem.columns.source]
            learned = watched(lambda: self._learn(problem, nodes, table), threads, stopwatch)
        if learned.notes:
            warnings.warn("\n".join(learned.notes), InputWarning, stacklevel=2)

        self._keep_graph(learned, problem.columns.source.tolist(), table, constraints)
        self._keep_findings(learned.findings, [column.name for column in nodes], table)
        self.input_notes_, self.notes_ = table.notes, [*table.notes, *learned.notes]
        self.stage_seconds_ = stopwatch.seconds
        self.n_features_in_ = len(table.columns) + len(table.left_out)
        return self

    def _keep_graph(self, learned: _Learned, place: list[int], table: CleanTable, constraints: Constraints) -> None:
        """`place` has the column of each node."""
        arrows = [(place[i], place[j]) for i, j in learned.arrows]
        self._copies = set(table.copy_of) - set(place)
        for copy in self._copies:
            twin = table.copy_of[copy]
            arrows += [edge for edge in ((twin, copy), (copy, twin)) if not constraints.forbids(*edge)][:1]
        self.graph_ = Graph.from_arrows(table.names, arrows)
        self._known = [arrow for arrow in arrows if constraints.settles(*arrow)]
        self._determined = None if learned.determined is None else {(place[i], place[j]) for i, j in learned.determined}
        if self._determined is not None or table.dummies or table.has_dependent_rows:
            found = self._equivalence_class().arrows
            self._determined = {*self._known, *(arrow for arrow in found if table.allows_direction(*arrow))}

    def _constraints(self, table: CleanTable) -> Constraints:
        knowledge = Knowledge() if self.knowledge is None else self.knowledge
        if isinstance(knowledge, str | PathLike):
            knowledge = Knowledge.read(knowledge)
        if not isinstance(knowledge, Knowledge):
            raise InputError("knowledge must be a glide.Knowledge or the path of a knowledge file.")
        return knowledge.resolve(table.names, table.left_out)

    def _keep_findings(self, findings: Findings, names: list[Hashable], table: CleanTable) -> None:
        self.column_types_ = table.types()
        self.basis_ = [names[i] for i in findings.basis]
        self.bounded_ = [names[i] for i in np.flatnonzero(findings.bounded)]
        self.blankets_: dict[Hashable, list[Hashable]] = {name: [] for name in table.names}
        self.candidates_: dict[Hashable, dict[tuple[Hashable, ...], float]] = {name: {} for name in table.names}
        for x, blanket in enumerate(node_sets.to_lists(findings.blankets)):
            self.blankets_[names[x]] = [names[y] for y in blanket]
            for parents, variance in zip(findings.candidates[x], findings.variances[x], strict=True):
                self.candidates_[names[x]][tuple(names[y] for y in parents)] = variance

    def _square(self, graph: Graph) -> pd.DataFrame:
        return pd.DataFrame(graph.adjacency(), index=list(graph.names), columns=list(graph.names), copy=False)

    def _equivalence_class(self) -> Graph:
        check_is_fitted(self)
        if (determined := self._determined) is not None:
            edges = ((i, j, DIRECTED if (i, j) in determined else UNDIRECTED) for i, j in self.graph_.arrows)
            return Graph.from_edges(self.graph_.names, edges)
        # Which of two copies causes the other is a convention, from which nothing may follow.
        between_copies = [(i, j) for i, j in self.graph_.arrows if {i, j} & self._copies]
        rest = Graph.from_arrows(self.graph_.names, set(self.graph_.arrows) - set(between_copies))
        conventions = [(i, j, DIRECTED if (i, j) in self._known else UNDIRECTED) for i, j in between_copies]
        return Graph.from_edges(rest.names, [*rest.cpdag(self._known).edges, *conventions])

    @property
    def adjacency_(self) -> pd.DataFrame:
        """The DAG as 0/1: row causes column."""
        check_is_fitted(self)
        return self._square(self.graph_)

    @property
    def cpdag_(self) -> pd.DataFrame:
        """As `adjacency_`, with 1 both ways where the direction is not determined."""
        return self._square(self._equivalence_class())

    @property
    def edges_(self) -> pd.DataFrame:
        """`cause`, `effect`, and whether data and knowledge have `determined` the direction."""
        determined, names = set(self._equivalence_class().arrows), self.graph_.names
        rows = [(names[i], names[j], (i, j) in determined) for i, j in self.graph_.arrows]
        return pd.DataFrame(rows, columns=["cause", "effect", "determined"]).astype({"determined": bool})

    def to_networkx(self) -> "networkx.DiGraph":
        """The DAG with every column as a node; each edge has the attribute `determined`."""
        import networkx

        edges = self.edges_
        graph = networkx.DiGraph()
        graph.add_nodes_from(self.graph_.names)
        for cause, effect, determined in edges.itertuples(index=False):
            graph.add_edge(cause, effect, determined=determined)
        return graph


class GLIDE(_CausalLearner):
    """The paper's Algorithm 1: each variable's parents are the candidate set that makes it most invariant.

    Parameters
    ----------
    n_priors : the paper's m, environments for each basis variable.
    gamma : the least share of rows that an environment keeps.
    alpha, bonferroni : the level of independence tests, divided by the number of columns if `bonferroni`.
    candidate_alpha : another level for pruning candidate sets, used as it is.
    bins, binning : bins of continuous columns, by "quantile" or "uniform" in width.
    test : "linear" or "spline" on raw values, "g" or "chi_square" on bins and categories, or "auto".
    remove_spouses : whether spouses leave the blankets before cliques are formed.
    environments : shift "each" basis variable in turn, or a "single" one.
    shift : False replaces the environments by random subsets of the same sizes, as a control.
    epsilon : refuse a candidate set whose variance is above this.
    blankets : each column's Markov blanket by name, if they are known; otherwise they are learned.
    categorical, continuous, drop : column names, to override the inferred types.
    missing : the values that mean "missing", for all columns or in a dict by column. By default a code such as -999 is
        recognised if it lies far outside its column; an empty list says that there is none.
    count : the column that says how many observations each row stands for.
    independent_rows : True skips the check for repeated rows and time series, which withholds all directions.
    knowledge : a `Knowledge`, or the path of a knowledge file.
    random_state, n_jobs : as in scikit-learn. The graph does not depend on `n_jobs`.

    After `fit`: `adjacency_`, `cpdag_`, `edges_`, `basis_`, `blankets_`, `candidates_` (each node's candidate sets
    with their variances), `bounded_` (nodes where work was cut short), `column_types_`, `stage_seconds_`, and
    `notes_`, of which `input_notes_` are those on reading the table.
    """

    def __init__(
        self,
        *,
        n_priors: int = Settings.n_priors,
        gamma: float = Settings.gamma,
        alpha: float = Settings.alpha,
        bonferroni: bool = Settings.bonferroni,
        candidate_alpha: float | None = Settings.candidate_alpha,
        bins: int = Settings.bins,
        binning: str = Settings.binning,
        test: str = Settings.test,
        remove_spouses: bool = Settings.remove_spouses,
        environments: str = Settings.environments,
        shift: bool = Settings.shift,
        epsilon: float | None = Settings.epsilon,
        blankets: Mapping[Hashable, Sequence[Hashable]] | None = None,
        categorical: Names = None,
        continuous: Names = None,
        drop: Names = None,
        missing: MissingValues = None,
        count: Hashable | None = None,
        independent_rows: bool = False,
        knowledge: KnowledgeSource = None,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = -1,
    ) -> None:
        self.n_priors = n_priors
        self.gamma = gamma
        self.alpha = alpha
        self.bonferroni = bonferroni
        self.candidate_alpha = candidate_alpha
        self.bins = bins
        self.binning = binning
        self.test = test
        self.remove_spouses = remove_spouses
        self.environments = environments
        self.shift = shift
        self.epsilon = epsilon
        self.blankets = blankets
        self.categorical = categorical
        self.continuous = continuous
        self.drop = drop
        self.missing = missing
        self.count = count
        self.independent_rows = independent_rows
        self.knowledge = knowledge
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _learn(self, problem: Problem, columns: list[Column], table: CleanTable) -> _Learned:
        if problem.pooled and problem.sites is None:
            raise InputError("GLIDE compares sites, so it needs two summaries or more. GLIDE+ can learn from one.")
        names, given = [column.name for column in columns], None
        if self.blankets is not None:
            for name in names:
                if name not in self.blankets:
                    raise unknown("key of blankets, which needs one for every column:", name, self.blankets)
            given = blankets_of_nodes(self.blankets, names)
        findings = run_stages(problem, self._settings(Settings), given)
        return _Learned(findings, findings.arrows)


class GLIDEPlus(_CausalLearner):
    """This project's extension, not the paper's method: GLIDE's stages, then a likelihood search over causal orders.

    Parameters
    ----------
    score_type : "auto" chooses a model for each column from the data. "linear", "nonlinear", "categorical" and "mixed"
        force one score on the whole table.
    effort : scales the number of attempts to leave a local optimum; time grows about in proportion.
    penalty : scales the cost of an edge; larger gives sparser graphs.
    start : search from GLIDE's graph ("glide") or from the "empty" one.
    n_priors, gamma, alpha, categorical, continuous, drop, missing, count, independent_rows, knowledge, random_state,
    n_jobs : as in `GLIDE`.

    After `fit`: all that `GLIDE` has, `evidence_`, `models_`, `score_type_`, `check_` (how many independences that the
    graph implies were `tested`, and how many `failed`), `shifted_` (the columns whose mechanism differs between
    sites), and `shifted_sites_` (for each of those, the sites at which it is not the usual one).
    """

    def __init__(
        self,
        *,
        score_type: str = SearchSettings.score_type,
        effort: float = SearchSettings.effort,
        penalty: float = SearchSettings.penalty,
        start: str = SearchSettings.start,
        n_priors: int = Settings.n_priors,
        gamma: float = Settings.gamma,
        alpha: float = Settings.alpha,
        categorical: Names = None,
        continuous: Names = None,
        drop: Names = None,
        missing: MissingValues = None,
        count: Hashable | None = None,
        independent_rows: bool = False,
        knowledge: KnowledgeSource = None,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = -1,
    ) -> None:
        self.score_type = score_type
        self.effort = effort
        self.penalty = penalty
        self.start = start
        self.n_priors = n_priors
        self.gamma = gamma
        self.alpha = alpha
        self.categorical = categorical
        self.continuous = continuous
        self.drop = drop
        self.missing = missing
        self.count = count
        self.independent_rows = independent_rows
        self.knowledge = knowledge
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _draws_gaps_itself(self) -> bool:
        return self.score_type == "auto"

    def _learn(self, problem: Problem, columns: list[Column], table: CleanTable) -> _Learned:
        extended = extend(problem, self._settings(Settings), self._settings(SearchSettings))
        dag, judged, names = extended.modelled.dag, extended.judged, [column.name for column in columns]
        self.score_type_ = extended.modelled.score_type
        shifts = {names[node]: [table.site_names[site] for site in sites] for node, sites in extended.shifts.items()}
        self.shifted_ = sorted(shifts, key=str)
        self.shifted_sites_ = {name: shifts[name] for name in self.shifted_}
        self.check_ = extended.check._asdict()
        with problem.stopwatch("evidence"):
            self._evidence = gather(dag, judged, extended.check, columns)
            self._models = dict(zip(names, describe_models(dag, extended.scales, self.score_type_), strict=True))

        notes = [_note_on_spike(columns[node]) for node in extended.scales.spikes]
        if drifting := sorted((names[node] for node in extended.drifting), key=str):
            notes.append(
                "These differ a little between most sites, as from drift, and do not count as shifted: "
                f"{listed(drifting)}."
            )
        notes += filter(None, [extended.check.note()])
        arrows, determined = ([(i, j) for i, j in pairs if i != dag.site] for pairs in (judged.arrows, judged.rests_on))
        if table.has_near_functions and not extended.check.fits:
            # Many graphs fit such columns about equally badly, and which one the search finds depends on the seed.
            determined = [(i, j) for i, j in determined if columns[i].categorical or columns[j].categorical]
            notes.append("The number columns nearly fix each other, so no direction between two of them is determined.")
        return _Learned(extended.findings, arrows, determined, notes)

    @property
    def evidence_(self) -> pd.DataFrame:
        """`edges_`, with each edge's `strength`, `sign`, `edge_confidence`, `direction_confidence` and `rests_on`."""
        return as_frame(self.edges_, self._evidence)

    @property
    def models_(self) -> dict[Hashable, str]:
        """The model that each column was given, in words."""
        check_is_fitted(self)
        return {name: self._models.get(name, "set aside") for name in self.graph_.names}


def _note_on_spike(column: Column) -> str:
    values, counts = np.unique(column.values, return_counts=True)
    return (
        f"{column.name!r} is {values[counts.argmax()]:g} in {counts.max()} rows, in which the related columns are "
        "about average, so those cells are treated as missing. Any score_type but auto takes them as they are."
    )
