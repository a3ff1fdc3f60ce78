"""This project's extension of GLIDE, as an estimator."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from glide.edge_tables import EVIDENCE, direct, named, pairs_of, shown
from glide.estimators.learner import CausalLearner, KnowledgeSource
from glide.graph import Graph
from glide.plus import series, steps
from glide.plus.verdict.trust import in_a_sentence
from glide.preparation import Result, Task
from glide.settings import SearchSettings, Settings
from glide.table.codes import MissingValues
from glide.table.gate import Names
from glide.table.placing import Lags, PlacedTable
from glide.traversal import adjacency_lists, maximal_cliques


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
    time_limit : seconds for the whole fit, without compiling. After them no search goes on, and a note says so. The
        paper's stages and the evidence are always completed. A fit that is cut short does not repeat exactly.
    lags : for a time series, the number of steps that an effect may take, or "auto". `edges_` gains the column `lag`,
        and `adjacency_` is the graph over all lags, which may have cycles and has autoregression on its diagonal.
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
    _behind_factors: list[int] | None = None  # None if it was fitted without hidden causes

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

    def _learn(self, task: Task) -> Result:
        settings, search, table = self._settings(Settings), self._settings(SearchSettings), task.table
        found = (series if isinstance(table, PlacedTable) else steps).learn(task, settings, search)
        if task.stopwatch.has_cut_short:
            found.notes.insert(0, "The search was cut short by its time limit, so this is only the best graph so far.")
        self.score_type_, self.check_, self.lags_ = found.score_type, found.check._asdict(), found.lags
        self.trust_, self.trust_in_words_ = round(found.trust, 4), in_a_sentence(found, table)
        self.shifted_ = sorted(found.shifts.keys() & set(table.names), key=str)
        self.shifted_sites_ = {name: [table.site_names[site] for site in found.shifts[name]] for name in self.shifted_}
        self._models, self._behind_factors = dict(zip(found.nodes, found.models, strict=True)), found.behind_factors
        return found

    def _to_draw(self) -> tuple[pd.DataFrame, Sequence[Hashable]]:
        edges = shown(self.edge_table_, self._has_lags, self._behind_factors is not None, EVIDENCE)
        return edges, [self.graph_.names[column] for column in self._behind_factors or ()]

    def _check_has(self, what: str, mend: str, has_it: Callable[[], bool]) -> None:
        check_is_fitted(self)
        if not has_it():
            raise NotFittedError(f"This model was fitted without {what}. It must be fitted again{mend}.")

    @property
    def evidence_(self) -> pd.DataFrame:
        """`edges_`, with how sure each edge is, what its direction `rests_on`, or else why that is `withheld`.

        Where the effect's model is a straight line in the data's units, it has the `coefficient` and `standard_error`.
        """
        self._check_has("evidence, by an earlier release", "", lambda: "strength" in self._edges)
        return shown(direct(self.edge_table_), self._has_lags, more=EVIDENCE)

    @property
    def models_(self) -> dict[Hashable, str]:
        """The model that each column was given, in words."""
        self._check_has("models, by an earlier release", "", lambda: hasattr(self, "_models"))
        return {name: self._models.get(name, "set aside") for name in self.graph_.names}

    def _marked_edges(self) -> pd.DataFrame:
        self._check_has("hidden causes", " with hidden_causes=True", lambda: self._behind_factors is not None)
        return self._by_place()

    @property
    def confounded_(self) -> list[list[Hashable]]:
        """The groups of columns that share a hidden cause. If `check_` counts `factors`, their group comes first."""
        edges = self._marked_edges()
        linked = adjacency_lists(len(self.graph_.names), pairs_of(edges[edges["marks"] == "<->"]), both_ways=True)
        groups = sorted(clique for clique in maximal_cliques(linked) if len(clique) > 1)
        return [[self.graph_.names[i] for i in group] for group in (self._behind_factors, *groups) if group]

    @property
    def pag_(self) -> pd.DataFrame:
        """Each edge with its `marks`, given any factors. `>` says that this end is no cause of the other, `-` that it
        is one, and `o` leaves that open. So `<->` is a hidden common cause and no direct edge.
        """
        pag = Graph.from_edges((), self._marked_edges()[["cause", "effect", "marks"]].itertuples(index=False))
        return named(pd.DataFrame(list(pag.edges), columns=["cause", "effect", "marks"]), self.graph_.names)
