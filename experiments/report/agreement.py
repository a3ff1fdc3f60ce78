"""Where the methods agree on a table without a truth."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import product
from statistics import fmean

import pandas as pd

from experiments.analysis.frames import CASE
from experiments.analysis.series import case_of_rows, title_of
from experiments.render.table import Cell, Table
from experiments.store.graphs import graphs_of
from glide.graph import Graph
from glide.metrics.without_truth import agreement, marks_by_pair

WITHOUT_TRUTH_NOTES = (
    "Without a truth, each method is also fitted on two halves of the rows. Stability is the agreement of the two "
    "graphs beyond chance, from 0 to 1. Markov violations are the share of pairs of columns on which the other half "
    "contradicts a graph: a dependence that it lacks an edge for, or an edge without a dependence.",
    "These show which graphs are noisy or do not fit the data. They cannot show that an arrow is causal. A method can "
    "repeat its mistakes, a sparse graph repeats more easily, and the tests see neither a hidden common cause nor the "
    "direction of an edge that all equivalent graphs leave open. Methods that agree may share a wrong assumption.",
)
_MOST_EDGES = 200


def agreement_tables(name: str, runs: pd.DataFrame) -> list[Table]:
    """For each case: the edges by the methods that find them, and the methods against each other."""
    tables = []
    ended = runs[(runs["status"] == "ok") & (runs["role"] != "floor")]
    for number, (_, of_case) in enumerate(ended.groupby(CASE, sort=False), start=1):
        graphs: dict[str, dict[int, Graph]] = defaultdict(dict)
        for label, record in zip(of_case["label"], of_case["record"], strict=True):
            if record.found is not None:
                graphs[label][record.seed] = graphs_of(record)[1]
        title = title_of(case_of_rows(of_case))
        if len(graphs) > 1:
            tables.append(_of_edges(f"{name}-agreement-{number}-edges", title, graphs))
            tables.append(_of_methods(f"{name}-agreement-{number}-methods", title, graphs))
    return tables


def _of_edges(name: str, title: str, graphs: dict[str, dict[int, Graph]]) -> Table:
    effects: dict[tuple[Hashable, ...], dict[str, Hashable | None]] = defaultdict(dict)
    for label, by_seed in graphs.items():
        seen = defaultdict(list)
        for pair, effect in (entry for graph in by_seed.values() for entry in marks_by_pair(graph).items()):
            seen[tuple(sorted(pair, key=str))].append(effect)
        for ends in (ends for ends, found in seen.items() if 2 * len(found) > len(by_seed)):
            ((effect, count),) = Counter(seen[ends]).most_common(1)
            effects[ends][label] = effect if 2 * count > len(by_seed) else None
    rows = []
    for first, second in sorted(effects, key=lambda ends: (-len(effects[ends]), list(map(str, ends))))[:_MOST_EDGES]:
        found, symbols = effects[first, second], {first: "<-", second: "->", None: "--"}
        marks = [Cell(f"A {symbols[found[label]]} B" if label in found else "") for label in graphs]
        rows.append([Cell(str(first)), Cell(str(second)), Cell(f"{len(found)} of {len(graphs)}", len(found)), *marks])
    notes = ["An edge or a direction counts for a method if its equivalence class has it on most seeds."]
    if len(effects) > _MOST_EDGES:
        notes.append(f"These are the first {_MOST_EDGES} of {len(effects)} edges. `glide-bench graphs` writes all.")
    return Table(name, f"The edges on which methods agree: {title}", ["A", "B", "Methods", *graphs], rows, notes, 2)


def _of_methods(name: str, title: str, graphs: dict[str, dict[int, Graph]]) -> Table:
    rows = {label: [Cell(label)] for label in graphs}
    for first, second in product(graphs, repeat=2):
        seeds = graphs[first].keys() & graphs[second].keys() if first != second else ()
        mean = fmean(agreement(graphs[first][seed], graphs[second][seed]) for seed in seeds) if seeds else None
        rows[first].append(Cell("" if mean is None else f"{mean:.2f}", mean))
    notes = ["Cohen's kappa over all pairs of columns: 1 if two classes are the same, and 0 if they agree by chance."]
    return Table(name, f"Agreement between methods: {title}", ["Method", *graphs], list(rows.values()), notes)
