"""From the search's DAG to the result: measure each edge, check the graph, and decide."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from glide.edge_tables import EVIDENCE, edge_table, pairs_of
from glide.graph import DIRECTED, Graph
from glide.plus.hidden.rivals import Rival, learn_rival, notice_rival
from glide.plus.linear.view import LinearView
from glide.plus.scoring.choice import Scoring
from glide.plus.scoring.describing import describe_models
from glide.plus.search.dag import Search
from glide.plus.search.margins import margins
from glide.plus.verdict.checks import GraphCheck, check_graph
from glide.plus.verdict.coefficients import slopes
from glide.plus.verdict.confidence import fitted_weights, logistic
from glide.plus.verdict.deciding import decided
from glide.plus.verdict.determinism import nearly_fixed_columns
from glide.plus.verdict.effects import orientation
from glide.plus.verdict.facts import why_table_cannot_show
from glide.plus.verdict.features import features_of
from glide.plus.verdict.measuring import measure_ancestral_graph, measure_dag
from glide.plus.verdict.noticing import explained_away, has_triangle, note_on_rival, views_of
from glide.plus.verdict.shifts import find_shifts
from glide.preparation import Result, arrows_of_copies
from glide.runtime.notes import listed
from glide.settings import SearchSettings
from glide.stages import Findings
from glide.stats.independence import Statistics


@dataclass(frozen=True)
class PlusResult(Result):
    score_type: str
    models: list[str]  # of each node, in words
    check: GraphCheck
    trust: float
    shifts: dict[Hashable, list[int]]  # the sites at which each column's mechanism is an exception
    behind_factors: list[int] | None  # None unless it was learned with hidden causes
    lags: int = 0


def judge(scoring: Scoring, dag: Search, findings: Findings, settings: SearchSettings) -> PlusResult:
    return _Judging(scoring, dag).result(findings, settings)


class _Judging:
    """The search numbers its nodes in its own order. The result is numbered as the table's columns are."""

    def __init__(self, scoring: Scoring, dag: Search) -> None:
        self.scoring, self.dag, self.problem, self.task = scoring, dag, scoring.features.problem, scoring.features.task
        self.column_of = self.problem.columns.source
        of_nodes = [self.task.table.columns[column] for column in self.column_of]
        self.names = [column.name for column in of_nodes]
        self.orientations = [orientation(column, self.problem.columns, node) for node, column in enumerate(of_nodes)]
        self.shifts, self.drifting = find_shifts(dag)
        self.past = dict.fromkeys(node for node, column in enumerate(self.column_of) if column in self.task.past)
        self.notes: list[str] = []

    def result(self, findings: Findings, settings: SearchSettings) -> PlusResult:
        allows_hidden = settings.hidden_causes
        edges, check, rival = self._with_hidden_causes(settings.effort) if allows_hidden else self._plain()
        # Factors can stand in for real edges and turn others, so they are a doubt even where they are allowed for.
        has_rival = bool(rival and (rival.factors.count or not allows_hidden))
        of_table, edges = features_of(edges, self.scoring, check, has_rival)
        if (trust := self.task.table.trust) is None:
            trust = float(logistic(of_table, fitted_weights()["trust"]))
        edges = self._on_columns(edges.assign(**of_table), rival if allows_hidden else None)
        edges = decided(self._with_facts(edges, check, allows_hidden), trust)
        behind_factors = None
        if rival and allows_hidden:
            hidden = edge_table((*self.column_of[list(pair)], "<->") for pair in rival.hidden_pairs)
            edges = pd.concat([edges, hidden.assign(rests_on="", withheld="")], ignore_index=True)
            behind_factors = sorted(self.column_of[rival.behind_factors].tolist())
        if names := sorted((self.names[node] for node in self.drifting), key=str):
            text = "These differ a little between most sites, as from drift, and do not count as shifted"
            self.notes.append(f"{text}: {listed(names)}.")
        return PlusResult(
            edges,
            findings,
            self.names,
            [*self.notes, *self.scoring.features.notes()],
            self.scoring.score_type,
            describe_models(self.scoring, self.dag.graph()),
            check._replace(factors=rival.factors.count, hidden_pairs=len(rival.hidden_pairs)) if rival else check,
            trust,
            {self.names[node]: sites for node, sites in self.shifts.items()},
            behind_factors,
        )

    def _plain(self) -> tuple[pd.DataFrame, GraphCheck, Rival | None]:
        """The rival is one that explains the table clearly better."""
        measured, check = measure_dag(self.dag, self.shifts, self.orientations), self._check(self.dag.graph())
        edges, rival = measured[measured["cause"] != self.dag.site].reset_index(drop=True), None
        if not self.past and has_triangle(pairs_of(edges), len(self.names)):
            gains = dict(zip(pairs_of(measured), measured["gain"], strict=True))
            with self.problem.stopwatch("hidden causes"):
                rival = notice_rival(self.problem, self._views(), gains, check.weak / max(check.tested, 1))
        doubted = explained_away(rival, pairs_of(edges)) if rival else set()
        self.notes += filter(None, [note_on_rival(rival, self.names, len(doubted)) if rival else check.note()])
        return edges.assign(explained_away=[float(arrow in doubted) for arrow in pairs_of(edges)]), check, rival

    def _with_hidden_causes(self, effort: float) -> tuple[pd.DataFrame, GraphCheck, Rival]:
        arrows = self.dag.pairs()
        gains = dict(zip(arrows, margins(self.dag, np.zeros(len(arrows), dtype=bool))[:, 0].tolist(), strict=True))
        with self.problem.stopwatch("hidden causes"):
            rival = learn_rival(self.problem, self._views(), gains, effort)
        if rival.factors.count:
            check = self._check(rival.graph, [rival.factors.given_factors.tests()])
        else:
            from_site = [(self.dag.site, node, DIRECTED) for node in rival.shifted]
            check = self._check(Graph.from_edges(range(self.dag.size), [*rival.graph.edges, *from_site]))
        self.notes += [] if check.fits else [str(check.note())]
        return measure_ancestral_graph(rival, gains, self.orientations).assign(explained_away=0.0), check, rival

    def _views(self) -> list[LinearView]:
        return views_of(self.problem, self.scoring.moments(), self.scoring.inputs.penalty)

    def _check(self, graph: Graph, choices: Sequence[Statistics] = ()) -> GraphCheck:
        columns, rng = self.problem.columns, np.random.default_rng([self.problem.seed, 5])
        checks = [
            check_graph(tests, columns.rows, graph, columns.size, rng, self.past)
            for tests in choices or self.scoring.tests_for_check
        ]
        return next((check for check in checks if check.fits), checks[0])

    def _on_columns(self, edges: pd.DataFrame, hidden: Rival | None) -> pd.DataFrame:
        """With the slopes and with the edges of copies. A slope is no effect where a hidden cause acts too."""
        graph, arrows = self.dag.graph(), pairs_of(edges)
        if hidden:
            confounded = {*hidden.behind_factors, *(node for pair in hidden.hidden_pairs for node in pair)}
            graph = Graph.from_arrows(graph.names, [arrow for arrow in arrows if arrow[1] not in confounded])
        found = slopes(self.scoring, graph, self.shifts)
        edges = edges.assign(
            cause=self.column_of[edges["cause"]],
            effect=self.column_of[edges["effect"]],
            strength=edges["strength"].round(4),
            sign=edges["sign"].replace(0, np.nan),
            coefficient=[float(f"{found[arrow][0]:.6g}") if arrow in found else np.nan for arrow in arrows],
            standard_error=[float(f"{found[arrow][1]:.3g}") if arrow in found else np.nan for arrow in arrows],
        )
        if not (copies := arrows_of_copies(self.task, self.problem)):
            return edges
        of_copies = edge_table((*arrow, "o-o" if hidden else DIRECTED) for arrow in copies)
        unmeasured = dict.fromkeys(edges.columns.difference(of_copies.columns), 0.0) | EVIDENCE | {"gain": np.inf}
        return pd.concat([edges, of_copies.assign(**unmeasured)], ignore_index=True)

    def _with_facts(self, edges: pd.DataFrame, check: GraphCheck, allows_hidden: bool) -> pd.DataFrame:
        table, constraints, arrows = self.task.table, self.task.constraints, pairs_of(edges)
        # Tiers say which way an effect would run, and not that there is one.
        known = set(constraints.required) if allows_hidden else constraints.settled_among(arrows)
        tied = set() if check.fits else set(table.near_functions)
        if tied:
            self.notes.append(
                "The number columns nearly fix each other, so no direction between two of them is determined."
            )
        as_tied = "The columns of numbers are nearly functions of each other, so many graphs fit about equally badly."
        of_all = ""
        if fixed := nearly_fixed_columns(self.dag):
            of_all = "Many columns are nearly fixed by others, so many graphs fit about equally well."
            self.notes.append(
                f"{fixed} of the {len(self.names)} columns are nearly fixed by their parents. Such columns can stand "
                "in for each other, so edges may be wrong, and the data determines no direction."
            )
        reasons = [
            why_table_cannot_show(table, *arrow) or (as_tied if set(arrow) <= tied else of_all) for arrow in arrows
        ]
        return edges.assign(cannot_show=reasons, is_known=np.array([arrow in known for arrow in arrows], dtype=bool))
