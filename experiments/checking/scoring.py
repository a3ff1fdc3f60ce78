"""`glide-bench score`: two files as graphs over the same nodes, or the two graphs of a record."""

import re
from dataclasses import replace
from pathlib import Path

from experiments.console import note
from experiments.store import DamagedRecordError, Record, graphs_of, read_record, score_record
from glide.errors import InputError
from glide.files.graphs import read_edges
from glide.files.named_graph import NamedGraph
from glide.graph import Graph
from glide.metrics import score
from glide.metrics.table import Value


def score_files(true_path: Path, found_path: Path | None, encoding: str | None, transpose: bool) -> dict[str, Value]:
    """A record alone is scored as the harness scored it."""
    if found_path is not None:
        return score(*read_graphs(true_path, found_path, encoding, transpose))
    if (record := _record_in(true_path)) is None or transpose:
        raise InputError(f"Give the found graph after {true_path}. Only a run's record is scored alone, as it is.")
    return score_record(record)


def _record_in(path: Path) -> Record | None:
    with path.open("rb") as file:
        if not file.read(40).startswith(b'{"format_version"') or b'"checksum"' not in file.read():
            return None
    try:
        record = read_record(path, under_its_key=False)
    except DamagedRecordError:
        raise InputError(f"{path} is a damaged record. Repeat its run to replace it.") from None
    if "found" not in record:
        why = "was stored without them" if record["status"] == "ok" else f"ended as {record['status']}"
        raise InputError(f"{path} has no graphs, since its run {why}. Choose another record.")
    return record


def _read(path: Path, encoding: str | None, side: int) -> NamedGraph:
    """Of a record, side 0 is the true graph and side 1 the found one."""
    if not path.is_file() or (record := _record_in(path)) is None:
        return read_edges(path, encoding)
    graph, names = graphs_of(record)[side], [str(name) for name in record["names"]]
    return NamedGraph(names, [(names[i], names[j], marks) for i, j, marks in graph.edges], lists_nodes=True)


def _names_in_order(graph: NamedGraph, path: Path, of_matrix: Path) -> list[str]:
    """A list of edges gives no order of the nodes, unless they count up or first appear in alphabetical order."""
    numbered = [re.fullmatch(r"(\D*)(\d+)", name) for name in graph.names]
    if graph.lists_nodes:
        return graph.names
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        return sorted(graph.names, key=lambda name: (len(name), name))
    if graph.names != sorted(graph.names):
        raise InputError(
            f"{of_matrix} has no names, and {path} gives no order of the nodes. Put a row of names above it."
        )
    return graph.names


def _read_both(paths: tuple[Path, Path], encoding: str | None) -> tuple[NamedGraph, NamedGraph]:
    truth, found = (_read(path, encoding, side) for side, path in enumerate(paths))
    if found.is_numbered and not truth.is_numbered:
        found = found.named(_names_in_order(truth, *paths), paths[1])
    elif truth.is_numbered and not found.is_numbered:
        truth = truth.named(_names_in_order(found, *paths[::-1]), paths[0])
    return truth, found


def read_graphs(
    true_path: Path, found_path: Path, encoding: str | None = None, transpose: bool = False
) -> tuple[Graph, Graph]:
    """Over the nodes of both. A pair listed both ways in the found graph is one undirected edge."""
    stated, guessed = _read_both((true_path, found_path), encoding)
    if transpose:
        guessed = replace(guessed, edges=[(second, first, marks) for first, second, marks in guessed.edges])
    _note_if_turned(stated, guessed, found_path, transpose)
    if stated.undirected:
        first, second = stated.undirected[0]
        raise InputError(
            f"{true_path} gives no direction to the edge between {first!r} and {second!r}, and the true graph must be "
            "a DAG. Are the two files swapped?"
        )
    true_names, true_arrows, found_names = stated.names, stated.arrows, guessed.names
    if true_names and found_names and not set(true_names) & set(found_names):
        raise InputError(
            f"The two files share no name, such as {true_names[0]!r} or {found_names[0]!r}. Use the same names in both."
        )
    if strangers := sorted(set(found_names) - set(true_names)):
        note(f"Not in {true_path}, so taken as nodes without true edges: {', '.join(map(repr, strangers[:10]))}.")
    number = {name: i for i, name in enumerate(dict.fromkeys([*true_names, *found_names]))}
    truth = Graph.from_arrows(number, [(number[cause], number[effect]) for cause, effect in true_arrows])
    if truth.has_cycle():
        raise InputError(f"{true_path} has a cycle, and the true graph must be a DAG. Are the two files swapped?")
    return truth, guessed.to_graph(number, number, mutual_is_undirected=True)


def _note_if_turned(truth: NamedGraph, found: NamedGraph, path: Path, transpose: bool) -> None:
    arrows, true = set(found.arrows), set(truth.arrows)
    one_way = {arrow for arrow in arrows if arrow[::-1] not in arrows}
    right, turned = len(one_way & true), len({arrow[::-1] for arrow in one_way} & true)
    if turned >= 3 and turned > 4 * right:
        mend = "leave out --transpose for the usual way" if transpose else "--transpose reads it so"
        note(
            f"{turned} arrows of {path} are the reverse of a true one, and {right} are right. In pcalg's matrix of a "
            f"CPDAG a column causes a row; {mend}."
        )
