"""What a user's function or program gives, as a graph over the table's columns."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from glide.errors import InputError
from glide.files.graphs import read_graph
from glide.files.thresholds import Reading
from glide.graph import Graph
from glide.metrics.evaluation import note_cycle, without_loops


def own_graph(given: Any, columns: Sequence[Hashable], reading: Reading) -> Graph:
    names = [str(name) for name in columns]
    found = read_graph(given, reading, names)
    place = _places_as_r_spells_them(names) | {name: i for i, name in enumerate(names)}
    for name in sorted(set(found.names) - place.keys()):
        raise InputError(
            f"There is the node {name!r} in {reading.source}, which the table lacks. Keep the table's names."
        )
    graph = without_loops(found.to_graph(columns, place, mutual_is_undirected=reading.returns != "dag"), reading)
    note_cycle(graph, reading)
    return graph


def _places_as_r_spells_them(names: list[str]) -> dict[str, int]:
    """`read.csv` makes `blood pressure` into `blood.pressure`. A spelling that two names share is left out."""
    spelt = [re.sub(r"[^\w.]", ".", re.sub(r"^(?![^\W\d_]|\.(?!\d))", "X", name)) for name in names]
    return {name: i for i, name in enumerate(spelt) if spelt.count(name) == 1}
