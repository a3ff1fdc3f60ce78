"""The scikit-learn-style estimators."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from glide.edge_tables import with_marks
from glide.errors import InputError, unknown
from glide.graph import Graph
from glide.learner import CausalLearner, KnowledgeSource, Learned, compelled_arrows
from glide.plus import series, steps
from glide.plus.verdict.judging import Hidden
from glide.plus.verdict.records import EdgeRecord
from glide.plus.verdict.rules import vouch_for
from glide.plus.verdict.trust import in_a_sentence
from glide.posing import Task, arrows_of_copies, blankets_of_nodes, pose
from glide.settings import SearchSettings, Settings
from glide.stages import run_stages
from glide.table.codes import MissingValues
from glide.table.gate import Names
from glide.table.missing import with_gaps_matched
from glide.table.placing import Lags, PlacedTable


class GLIDE(CausalLearner):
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
    statistic : the variance is "weighted" by the rows of each cell, or is the paper's "equation2" as printed.
    blankets : each column's Markov blanket by name, if they are known; otherwise they are learned.
    categorical, continuous, drop : column names, to override the inferred types.
    missing : the values that mean "missing", for all columns or in a dict by column. By default a code such as -999 is
        recognised if it lies far outside its column; an empty list says that there is none.
    count : the column that says how many observations each row stands for.
    independent_rows : True skips the check for repeated rows and time series, which withholds all directions.
    knowledge : a `Knowledge`, or the path of a knowledge file.
    random_state, n_jobs : as in scikit-learn. The graph does not depend on `n_jobs`.

    After `fit`: `adjacency_`, `cpdag_`, `edges_`, `basis_`, `blankets_`, `candidates_` (each node's candidate sets
    with their variances), `bounded_` (nodes where work was cut short), `column_types_`, `stage_seconds_`,
    `feature_names_in_`, and `notes_`, of which `input_notes_` are those on reading the table.
    """

    statistic: str = Settings.statistic  # an estimator that an earlier release pickled lacks it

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
        statistic: str = Settings.statistic,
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
        self.statistic = statistic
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

    def _learn(self, task: Task) -> Learned:
        settings, table = self._settings(Settings), task.table
        problem = pose(replace(task, table=with_gaps_matched(table)), settings)
        if problem.pooled and problem.sites is None:
            raise InputError("GLIDE compares sites, so it needs two summaries or more. GLIDE+ can learn from one.")
        if problem.pooled and settings.statistic == "equation2":
            raise InputError('statistic="equation2" needs the rows, and not summaries. Leave it out.')
        column_of, given = problem.columns.source.tolist(), None
        if self.blankets is not None:
            names = [table.columns[i].name for i in column_of]
            for name in names:
                if name not in self.blankets:
                    raise unknown("key of blankets, which needs one for every column:", name, self.blankets)
            given = blankets_of_nodes(self.blankets, names)
        findings = run_stages(problem, settings, given)
        found = [(column_of[i], column_of[j]) for i, j in findings.arrows]
        graph = Graph.from_arrows(table.names, [*found, *arrows_of_copies(task, problem)])
        compelled = compelled_arrows(found, len(table.columns), task.constraints.settled_among(found))
        return Learned(
            findings,
            [table.columns[i].name for i in column_of],
            graph,
            vouch_for(graph, compelled, table, task.constraints),
        )


class GLIDEPlus(CausalLearner):
    """This project's extension, not the paper's method: GLIDE's stages, then a likelihood search over causal orders.

    Parameters
    ----------
    score_type : "auto" chooses a model for each column from the data. "linear", "nonlinear", "categorical" and "mixed"
        force one score on the whole table.
    effort : scales the number of attempts to leave a local optimum; time grows about in proportion.
    penalty : scales the cost of an edge; larger gives sparser graphs.
    start : search from GLIDE's graph ("glide") or from the "empty" one.
    hidden_causes : True learns with hidden common causes. `edges_` then has the direct edges that remain, and an arrow
        is determined only if it holds whatever is hidden.
    time_limit : seconds after which the search starts no further sweep, and a note says so. The paper's stages before
        it and the evidence after it are always completed. A search that is cut short does not repeat exactly.
    lags : for a time series, the number of steps that an effect may take, or "auto". `edges_` gains the column `lag`,
        and `adjacency_` is the graph over all lags, which may have cycles and has each column's memory on its diagonal.
    time : the column with the time of each row, as numbers or dates. Without it, the rows are in order.
    unit : the column that names each row's subject, if a subject has several rows.
    n_priors, gamma, alpha, categorical, continuous, drop, missing, count, independent_rows, knowledge, random_state,
    n_jobs : as in `GLIDE`.

    After `fit`: all that `GLIDE` has, `evidence_`, `models_`, `score_type_`, `lags_`, `trust_` (the
    chance that the table meets the assumptions), `trust_in_words_`, `check_` (how many independences that the
    graph implies were `tested`, and how many `failed`), `shifted_` (the columns whose mechanism differs between
    sites), and `shifted_sites_` (for each of those, the sites at which it is not the usual one). With
    `hidden_causes`, also `confounded_` and `pag_`.
    """

    # An estimator that an earlier release pickled lacks these.
    hidden_causes: bool = False
    time_limit: float | None = None
    _has_lags = False

    def __init__(
        self,
        *,
        score_type: str = SearchSettings.score_type,
        effort: float = SearchSettings.effort,
        penalty: float = SearchSettings.penalty,
        start: str = SearchSettings.start,
        hidden_causes: bool = SearchSettings.hidden_causes,
        time_limit: float | None = None,
        lags: Lags = 0,
        time: Hashable | None = None,
        unit: Hashable | None = None,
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
        self.hidden_causes = hidden_causes
        self.time_limit = time_limit
        self.lags = lags
        self.time = time
        self.unit = unit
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

    def _learn(self, task: Task) -> Learned:
        settings, search, table = self._settings(Settings), self._settings(SearchSettings), task.table
        if isinstance(table, PlacedTable):
            found = series.learn(task, table, settings, search)
        else:
            found = series.without_lags(steps.learn(task, settings, search), table.names)
        result, judgement, names = found.result, found.result.judgement, table.names
        nodes = [found.names[column] for column in result.column_of]
        self.score_type_, self.check_ = result.score_type, judgement.check._asdict()
        self.lags_, self._has_lags = found.lags, found.lags > 0
        self.trust_ = round(judgement.signs.trust(), 4)
        self.trust_in_words_ = in_a_sentence(judgement.check, judgement.signs)
        shifts = {found.names[column]: sites for column, sites in judgement.shifts.items()}
        self.shifted_ = sorted(shifts.keys() & set(names), key=str)
        self.shifted_sites_ = {name: [table.site_names[site] for site in shifts[name]] for name in self.shifted_}
        self._models = dict(zip(nodes, result.models, strict=True))
        # Plain tuples, so that a pickle does not depend on the names of our classes.
        self._evidence: dict[tuple[Any, ...], tuple[Any, ...]] = {
            (names[i], names[j], *[lag] * self._has_lags): tuple(record)
            for (i, j, lag), record in found.records.items()
        }
        self._hidden = judgement.hidden and tuple(judgement.hidden)
        between_columns = {edge: record for edge, record in found.records.items() if edge[0] != edge[1]}
        graph = Graph.from_arrows(names, {edge[:2] for edge in between_columns})
        determined = {edge[:2] for edge, record in between_columns.items() if record.rests_on}
        return Learned(result.findings, nodes, graph, determined, [*judgement.notes, *found.notes])

    @property
    def edges_(self) -> pd.DataFrame:
        """`cause`, `effect`, whether data and knowledge have `determined` the direction, and with lags the `lag`."""
        if not self._has_lags:
            return super().edges_
        rows = [(a, b, bool(EdgeRecord(*record).rests_on), lag) for (a, b, lag), record in self._evidence.items()]
        return pd.DataFrame(rows, columns=["cause", "effect", "determined", "lag"]).astype(
            {"determined": bool, "lag": int}
        )

    def _square(self, graph: Graph) -> pd.DataFrame:
        square = super()._square(graph)
        for name in {cause for cause, effect, *_ in getattr(self, "_evidence", ()) if cause == effect}:
            square.loc[name, name] = 1
        return square

    def _to_draw(self) -> tuple[pd.DataFrame, Sequence[Hashable]]:
        edges = self.evidence_ if hasattr(self, "_evidence") else self.edges_
        if not getattr(self, "_hidden", None):
            return edges, ()
        return with_marks(edges, self.pag_), self.confounded_[0] if self.check_["factors"] else ()

    def _recorded(self, attribute: str) -> Any:
        check_is_fitted(self)
        if not hasattr(self, attribute):
            raise NotFittedError(
                "This model was fitted by a release that did not record this. It must be fitted again."
            )
        return getattr(self, attribute)

    @property
    def evidence_(self) -> pd.DataFrame:
        """`edges_`, with how sure each edge is, what its direction `rests_on`, or else why that is `withheld`.

        Where the effect's model is a straight line in the data's units, it has the `coefficient` and `standard_error`.
        """
        evidence, edges = self._recorded("_evidence"), self.edges_
        records = [
            EdgeRecord.restored(evidence.get((cause, effect, *lag)), determined)
            for cause, effect, determined, *lag in edges.itertuples(index=False)
        ]
        frame = pd.DataFrame(records, columns=EdgeRecord._fields).astype(EdgeRecord.__annotations__)
        return pd.concat([edges, frame.assign(sign=frame["sign"].replace(0, np.nan))], axis="columns")

    @property
    def models_(self) -> dict[Hashable, str]:
        """The model that each column was given, in words."""
        models = self._recorded("_models")
        return {name: models.get(name, "set aside") for name in self.graph_.names}

    def _learned_with_hidden_causes(self) -> Hidden:
        if not (hidden := self._recorded("_hidden")):
            raise NotFittedError("This model was fitted without hidden causes. Fit it again with hidden_causes=True.")
        return Hidden(*hidden)

    @property
    def confounded_(self) -> list[list[Hashable]]:
        """The groups of columns that share a hidden cause. If `check_` counts `factors`, their group comes first."""
        hidden = self._learned_with_hidden_causes()
        return [[self.graph_.names[i] for i in group] for group in (hidden.behind_factors, *hidden.groups) if group]

    @property
    def pag_(self) -> pd.DataFrame:
        """Each edge with its `marks`, given any factors. `>` says that this end is no cause of the other, `-` that it
        is one, and `o` leaves that open. So `<->` is a hidden common cause and no direct edge.
        """
        pag = self._learned_with_hidden_causes().pag
        return pd.DataFrame(
            [(pag.names[i], pag.names[j], marks) for i, j, marks in pag.edges], columns=["cause", "effect", "marks"]
        )
