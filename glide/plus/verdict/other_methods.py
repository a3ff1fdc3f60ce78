"""The check of a graph that another method has found."""

import numpy as np

from glide.graph import DIRECTED, Graph
from glide.knowledge import Knowledge
from glide.plus.features.features import make_features
from glide.plus.hidden.rivals import notice_rival
from glide.plus.verdict.checks import check_graph
from glide.plus.verdict.noticing import explained_away, has_triangle, note_on_rival, views_of
from glide.preparation import Task
from glide.runtime.threads import threads_for
from glide.settings import Settings
from glide.stages import prepare_tests
from glide.stats import moments
from glide.stats.counts import pack
from glide.table.table import Table


def notes_on_graph(found: Graph, table: Table, seed: int, n_jobs: int, allows_hidden_causes: bool) -> list[str]:
    """`found` is a DAG, a CPDAG or a PAG on the table's columns, and one graph of its class stands for it."""
    with threads_for(n_jobs) as threads:
        task = Task(table, Knowledge().resolve(table.names), None, seed, threads)
        return _notes(found, task, allows_hidden_causes)


def _notes(found: Graph, task: Task, allows_hidden_causes: bool) -> list[str]:
    features = make_features(task, Settings(), "auto")
    problem, columns = features.problem, features.problem.columns
    node_of = {column: node for node, column in enumerate(columns.source.tolist())}
    edges = [(node_of[i], node_of[j], marks) for i, j, marks in found.edges if i in node_of and j in node_of]
    hidden = [edge for edge in edges if edge[2] == "<->"]
    dag = Graph.from_edges(range(columns.size), set(edges) - set(hidden)).oriented()
    if dag.has_cycle():
        return ["The graph implies no one order of the columns, so it was not checked against the data."]
    if not allows_hidden_causes and has_triangle(dag.arrows, columns.size):
        scales = [columns, features.scales.normal][: 1 + (features.scales.normal is not columns)]
        measured = (
            [problem.pooled.moments]
            if problem.pooled
            else [moments.measure(own, False, task.threads) for own in scales]
        )
        unmeasured = dict.fromkeys(dag.arrows, -np.inf)
        if rival := notice_rival(problem, views_of(problem, measured, 1.0), unmeasured, failed_share=1.0):
            names = [task.table.names[column] for column in node_of]
            return [note_on_rival(rival, names, len(explained_away(rival, dag.arrows)))]
    counts = None if problem.pooled else pack(columns.codes, columns.levels, task.threads)
    graph = Graph.from_edges(dag.names, [*hidden, *((*arrow, DIRECTED) for arrow in dag.arrows)])
    check = check_graph(
        prepare_tests(problem, counts, "auto"), columns.rows, graph, columns.size, np.random.default_rng(task.seed)
    )
    return list(filter(None, [check.note()]))
