"""From the search's DAG to one record for each edge, on the table's columns."""

from dataclasses import dataclass

import numpy as np

from glide.graph import Graph, Pair
from glide.notes import listed
from glide.plus.features.features import Features
from glide.plus.scoring.choice import Scoring
from glide.plus.search.dag import Search
from glide.plus.verdict.checks import GraphCheck, check_graph
from glide.plus.verdict.confidence import confidences
from glide.plus.verdict.effects import orientation
from glide.plus.verdict.records import EdgeRecord
from glide.plus.verdict.rules import SEARCH_RULES, TABLE_RULES, Case, Support, decide
from glide.plus.verdict.shifts import Shifts, find_shifts
from glide.plus.verdict.support import measure_support
from glide.posing import arrows_of_copies


@dataclass(frozen=True)
class Judgement:
    records: dict[Pair, EdgeRecord]
    check: GraphCheck
    shifts: Shifts
    notes: list[str]


def judge(features: Features, scoring: Scoring, dag: Search) -> Judgement:
    task, columns = features.task, features.problem.columns
    table, column_of = task.table, [*columns.source.tolist(), len(task.table.columns)]
    rng = np.random.default_rng([task.seed, 5])
    checks = [check_graph(tests, columns.rows, dag.graph(), columns.size, rng) for tests in scoring.tests_for_check]
    check = next((check for check in checks if check.fits), checks[0])
    shifts, drifting = find_shifts(dag)
    orientations = [orientation(table.columns[column_of[node]], columns, node) for node in range(columns.size)]
    support = {
        (column_of[i], column_of[j]): own._replace(partners=tuple(column_of[node] for node in own.partners))
        for (i, j), own in measure_support(dag, scoring.inputs, scoring.halves, shifts, orientations).items()
    }
    graph = Graph.from_arrows(range(len(table.columns) + 1), [*support, *arrows_of_copies(task, features.problem)])
    among_columns = [arrow for arrow in graph.arrows if arrow[0] < len(table.columns)]
    case = Case(graph, table, task.constraints.settled_among(among_columns), support, check.fits)
    records = _records(case, among_columns, check)

    notes = [*filter(None, [check.note()]), *features.notes()]
    if table.near_functions and not check.fits:
        notes.append("The number columns nearly fix each other, so no direction between two of them is determined.")
    if drifting:
        names = sorted((table.columns[column_of[node]].name for node in drifting), key=str)
        notes.insert(
            0, f"These differ a little between most sites, as from drift, and do not count as shifted: {listed(names)}."
        )
    return Judgement(records, check, {column_of[node]: sites for node, sites in shifts.items()}, notes)


def _records(case: Case, arrows: list[Pair], check: GraphCheck) -> dict[Pair, EdgeRecord]:
    """What the knowledge settles is taken as certain, and what the table cannot show gets even odds."""
    rule_of = decide(case, (*TABLE_RULES, *SEARCH_RULES))
    measured: dict[Pair, Support] = {arrow: case.support[arrow] for arrow in arrows if arrow in case.support}
    chances = confidences(list(measured.values()), [arrow in case.rests_on for arrow in measured], check)
    records = dict.fromkeys(arrows, EdgeRecord())
    for (arrow, own), of_edge, of_direction in zip(measured.items(), *np.round(chances, 4).tolist(), strict=True):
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
