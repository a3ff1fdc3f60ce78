"""The paper's method, as an estimator."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from glide.edge_tables import edge_table
from glide.errors import InputError, unknown
from glide.estimators.learner import CausalLearner, KnowledgeSource
from glide.graph import Graph
from glide.plus.verdict.facts import vouch_for
from glide.preparation import Result, Task, arrows_of_copies, blankets_of_nodes, prepare_problem
from glide.settings import Settings
from glide.stages import run_stages
from glide.table.codes import MissingValues
from glide.table.gate import Names
from glide.table.missing import with_gaps_matched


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

    After `fit`: `adjacency_`, `cpdag_`, `edges_`, `edge_table_`, `basis_`, `blankets_`, `candidates_` (each node's
    candidate sets with their variances), `bounded_` (nodes where work was cut short), `column_types_`,
    `stage_seconds_`, `feature_names_in_`, and `notes_`, of which `input_notes_` are those on reading the table.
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

    def _learn(self, task: Task) -> Result:
        settings, table = self._settings(Settings), task.table
        problem = prepare_problem(replace(task, table=with_gaps_matched(table)), settings)
        if problem.pooled and problem.sites is None:
            raise InputError("GLIDE compares sites, so it needs two summaries or more. GLIDE+ can learn from one.")
        if problem.pooled and settings.statistic == "equation2":
            raise InputError('statistic="equation2" needs the rows, and not summaries. Leave it out.')
        column_of, given = problem.columns.source.tolist(), None
        names = [table.columns[i].name for i in column_of]
        if self.blankets is not None:
            for name in names:
                if name not in self.blankets:
                    raise unknown("key of blankets, which needs one for every column:", name, self.blankets)
            given = blankets_of_nodes(self.blankets, names)
        findings = run_stages(problem, settings, given)
        found = [(column_of[i], column_of[j]) for i, j in findings.arrows]
        graph = Graph.from_arrows(table.names, [*found, *arrows_of_copies(task, problem)])
        compelled = Graph.from_arrows(table.names, found).cpdag(task.constraints.settled_among(found)).arrows
        determined = vouch_for(graph.arrows, set(compelled), table, task.constraints)
        return Result(edge_table(graph.edges, determined), findings, names, [])
