"""From the search's DAG to one record for each edge, on the table's columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import igraph
import numpy as np

from glide.graph import DIRECTED, Graph, Pair
from glide.notes import listed
from glide.plus.features.features import Features
from glide.plus.hidden.rivals import Rival, find_rival
from glide.plus.scoring.choice import Scoring
from glide.plus.search.dag import Search
from glide.plus.search.margins import margins
from glide.plus.verdict.checks import GraphCheck, check_graph
from glide.plus.verdict.coefficients import slopes
from glide.plus.verdict.confidence import confidences
from glide.plus.verdict.effects import orientation
from glide.plus.verdict.hidden_support import support_with_hidden_causes
from glide.plus.verdict.noticing import explained_away, has_triangle, note_on_rival, views_of
from glide.plus.verdict.records import EdgeRecord
from glide.plus.verdict.rules import HIDDEN_RULES, SEARCH_RULES, TABLE_RULES, Case, Rule, Support, decide
from glide.plus.verdict.shifts import Shifts, find_shifts
from glide.plus.verdict.support import measure_support
from glide.plus.verdict.trust import Signs
from glide.posing import arrows_of_copies
from glide.settings import SearchSettings
from glide.stats.independence import Statistics


class Hidden(NamedTuple):
    pag: Graph
    behind_factors: list[int]
    groups: list[list[int]]  # of the columns that `<->` edges join


@dataclass(frozen=True)
class Judgement:
    records: dict[Pair, EdgeRecord]
    check: GraphCheck
    shifts: Shifts
    notes: list[str]
    signs: Signs
    hidden: Hidden | None = None  # if the graph was learned with hidden causes


def judge(features: Features, scoring: Scoring, dag: Search, settings: SearchSettings) -> Judgement:
    judging = _Judging(features, scoring, dag)
    return judging.with_hidden_causes(settings.effort) if settings.hidden_causes else judging.without_hidden_causes()


class _Judging:
    """The search numbers its nodes in its own order. All that leaves here is numbered as the table's columns are."""

    def __init__(self, features: Features, scoring: Scoring, dag: Search) -> None:
        self.features, self.scoring, self.dag = features, scoring, dag
        self.problem, self.table, columns = features.problem, features.task.table, features.problem.columns
        self.column_of = [*columns.source.tolist(), len(self.table.columns)]
        of_nodes = [self.table.columns[column] for column in self.column_of[:-1]]
        self.names = [column.name for column in of_nodes]
        self.orientations = [orientation(column, columns, node) for node, column in enumerate(of_nodes)]
        self.shifts, self.drifting = find_shifts(dag)
        self.past = dict.fromkeys(node for node, column in enumerate(self.column_of) if column in features.task.past)
        self.copies = arrows_of_copies(features.task, self.problem)

    def without_hidden_causes(self) -> Judgement:
        dag, check, notes = self.dag, self._check(self.dag.graph()), []
        support = measure_support(dag, self.scoring, self.shifts, self.orientations)
        case = self._case(support, check)
        case = replace(case, known=self.features.task.constraints.settled_among(self._among_columns(case)))
        rival = None
        if not self.past and has_triangle(list(support), len(self.names)):
            rival = self._rival({arrow: own.gain for arrow, own in support.items()}, effort=None)
        if rival and rival.is_clear:
            doubted = self._placed(explained_away(rival, list(support)))
            case = replace(case, explained_away=doubted, despite_hidden=self._holding(rival))
            check = check._replace(factors=rival.factors.count, hidden_pairs=len(rival.hidden_pairs))
            notes.append(note_on_rival(rival, self.names, len(doubted)))
        elif text := check.note():
            notes.append(text)
        if self.table.near_functions and not check.fits:
            notes.append("The number columns nearly fix each other, so no direction between two of them is determined.")
        return self._judgement(case, SEARCH_RULES, check, notes, dag.graph())

    def with_hidden_causes(self, effort: float) -> Judgement:
        arrows = self.dag.pairs()
        gains = dict(zip(arrows, margins(self.dag, np.zeros(len(arrows), dtype=bool))[:, 0].tolist(), strict=True))
        rival = self._rival(gains, effort)
        check = self._check_of_rival(rival)._replace(factors=rival.factors.count, hidden_pairs=len(rival.hidden_pairs))
        case = self._case(support_with_hidden_causes(rival, gains, self.orientations), check)
        # Factors can stand in for real edges and turn others, so beside them an arrow needs the plain graph's consent.
        holding = self._holding(rival) & self._placed(arrows) if rival.factors.count else self._holding(rival)
        # Tiers say which way an effect would run, and not that there is one.
        case = replace(case, known=set(self.features.task.constraints.required), despite_hidden=holding)
        edges = [(self.column_of[i], self.column_of[j], marks) for i, j, marks in rival.pag.edges]
        hidden = Hidden(
            Graph.from_edges(self.table.names, [*edges, *((*arrow, "o-o") for arrow in self.copies)]),
            sorted(self.column_of[node] for node in rival.behind_factors),
            sorted(map(sorted, igraph.Graph(sorted(self._placed(rival.hidden_pairs))).maximal_cliques(min=2))),
        )
        confounded = {*rival.behind_factors, *(node for pair in rival.hidden_pairs for node in pair)}
        direct = Graph.from_arrows(
            range(self.dag.size), [own for own in rival.graph.arrows if own[1] not in confounded]
        )
        notes = [] if check.fits else [str(check.note())]
        return replace(self._judgement(case, HIDDEN_RULES, check, notes, direct), hidden=hidden)

    def _rival(self, gains: dict[Pair, float], effort: float | None) -> Rival:
        with self.problem.stopwatch("hidden causes"):
            views = views_of(self.problem, self.scoring.moments(), self.scoring.inputs.penalty)
            return find_rival(self.problem, views, gains, effort)

    def _holding(self, rival: Rival) -> set[Pair]:
        return self._placed([(i, j) for i, j, marks in rival.pag.edges if marks == DIRECTED])

    def _check(self, graph: Graph, choices: Sequence[Statistics] = ()) -> GraphCheck:
        columns, rng = self.problem.columns, np.random.default_rng([self.problem.seed, 5])
        checks = [
            check_graph(tests, columns.rows, graph, columns.size, rng, self.past)
            for tests in choices or self.scoring.tests_for_check
        ]
        return next((check for check in checks if check.fits), checks[0])

    def _check_of_rival(self, rival: Rival) -> GraphCheck:
        if rival.factors.count:
            return self._check(rival.graph, [rival.factors.given_factors.tests()])
        from_site = [(self.dag.site, node, DIRECTED) for node in rival.shifted]
        return self._check(Graph.from_edges(range(self.dag.size), [*rival.graph.edges, *from_site]))

    def _placed(self, pairs: Iterable[Pair]) -> set[Pair]:
        return {(self.column_of[i], self.column_of[j]) for i, j in pairs}

    def _case(self, support: dict[Pair, Support], check: GraphCheck) -> Case:
        placed = {
            (self.column_of[i], self.column_of[j]): own._replace(
                partners=tuple(self.column_of[node] for node in own.partners)
            )
            for (i, j), own in support.items()
        }
        return Case(
            Graph.from_arrows(range(len(self.table.columns) + 1), [*placed, *self.copies]),
            self.table,
            (),
            placed,
            check.fits,
        )

    def _among_columns(self, case: Case) -> list[Pair]:
        return [arrow for arrow in case.graph.arrows if arrow[0] != case.site]

    def _judgement(
        self, case: Case, rules: Sequence[Rule], check: GraphCheck, notes: list[str], direct: Graph
    ) -> Judgement:
        """`direct` has the arrows between the search's nodes whose slopes can be taken for effects."""
        if self.dag.was_cut_short:
            notes.append("The search was cut short by its time limit, so this is only the best graph so far.")
        if self.drifting:
            names = listed(sorted((self.names[node] for node in self.drifting), key=str))
            notes.append(
                f"These differ a little between most sites, as from drift, and do not count as shifted: {names}."
            )
        arrows = self._among_columns(case)
        joined = [case.support[arrow].joined for arrow in arrows if arrow in case.support]
        signs = Signs.of(check, joined, has_rival=rules is SEARCH_RULES and case.despite_hidden is not None)
        case = replace(case, trust=signs.trust())
        records = _records(case, decide(case, (*TABLE_RULES, *rules)), arrows)
        for (cause, effect), (slope, error) in slopes(self.scoring, direct, self.shifts).items():
            arrow = self.column_of[cause], self.column_of[effect]
            records[arrow] = records[arrow]._replace(
                coefficient=float(f"{slope:.6g}"), standard_error=float(f"{error:.3g}")
            )
        shifts = {self.column_of[node]: sites for node, sites in self.shifts.items()}
        return Judgement(records, check, shifts, [*notes, *self.features.notes()], signs)


def _records(case: Case, rule_of: dict[Pair, Rule], arrows: list[Pair]) -> dict[Pair, EdgeRecord]:
    """What the knowledge settles is taken as certain, and what the table cannot show gets even odds."""
    measured = [arrow for arrow in arrows if arrow in case.support]
    records = dict.fromkeys(arrows, EdgeRecord())
    for arrow, of_edge, of_direction in zip(measured, *np.round(confidences(case, measured), 4).tolist(), strict=True):
        own = case.support[arrow]
        records[arrow] = EdgeRecord(
            round(own.strength, 4), own.sign, 1.0 if np.isinf(own.gain) else of_edge, of_direction
        )
    for arrow, record in records.items():
        rule = rule_of[arrow]
        chance = 1.0 if arrow in case.known else 0.5 if rule.is_about_table else record.direction_confidence
        records[arrow] = record._replace(
            direction_confidence=chance, rests_on=case.rests_on.get(arrow, ""), withheld=rule.withholds
        )
    return records
