"""`glide-bench graphs`: the found and true graphs of stored runs, their wrong edges, and a picture of those."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace as evolve

from experiments.checking.differences import Verdict, compare
from experiments.checking.refitting import Access, Rebuilder, finished_runs, refit
from experiments.checking.verifying import note_left_out, refittable
from experiments.config.case_names import case_text, file_stem
from experiments.exhibits.wrong_edges import comparison_of, picture_of
from experiments.output.console import note, show_warnings
from experiments.output.files import write_files
from experiments.store.graphs import graphs_of
from experiments.store.record import GRAPH_FIELDS, Record
from glide.errors import InputError
from glide.files.spreadsheet import to_csv
from glide.graph import DIRECTED, Graph
from glide.metrics.edges import WRONG_KINDS, wrong_edges


class Request(NamedTuple):
    out: Path
    experiments: Sequence[str] = ()
    methods: Sequence[str] = ()
    seeds: Sequence[int] = ()
    pictures: int = 20
    refit: bool = False
    access: Access = Access()


def export_graphs(folder: Path, request: Request) -> None:
    finished = finished_runs(folder, request.experiments, request.methods, damaged := list[Path]())
    show_warnings([f"{path} is damaged and left out." for path in damaged])
    by_key = {record.key: record for record in finished if record.metrics}
    records = [record for record in by_key.values() if not request.seeds or record.seed in request.seeds]
    whole, lacking = (
        [record for record in records if record.found is not None],
        [record for record in records if record.found is None],
    )
    whole += _refitted(folder, lacking, request.access) if request.refit and lacking else []
    mend = "--refit fits them again; --experiment, --method and --seed choose among them."
    if len(whole) < len(records):
        note(f"{len(records) - len(whole)} runs are stored without their graphs. {mend * (not request.refit)}".strip())
    if not whole:
        raise InputError("None of these runs has a graph to export.")
    whole.sort(key=lambda record: (record.seed, record.data.size, record.method.name))
    exported = [_export(record, place < request.pictures) for place, record in enumerate(whole)]
    files = {name: content for _, of_run in exported for name, content in of_run.items()}
    header = [
        "case",
        "seed",
        "method",
        "label",
        "key",
        *WRONG_KINDS,
        "true_file",
        "found_file",
        "wrong_file",
        "picture",
    ]
    write_files(request.out, files | {"graphs.csv": to_csv([header, *(row for row, _ in exported)])})
    if len(whole) > request.pictures:
        note(f"The first {request.pictures} are drawn. --pictures N draws more.")
    print(f"{len(whole)} graphs are listed in {request.out / 'graphs.csv'}")


def _refitted(folder: Path, records: Sequence[Record], access: Access) -> list[Record]:
    """A graph counts only if it has the stored result."""
    pairs, left_out = refittable(Rebuilder(folder, access), records)
    note_left_out(left_out)
    fresh = refit([pair.run for pair in pairs], n_jobs=-1) if pairs else {}
    return [
        evolve(pair.stored, **{field: getattr(fresh[pair.run.key], field) for field in GRAPH_FIELDS})
        for pair in pairs
        if compare(pair, fresh.get(pair.run.key))[0] is Verdict.SAME
    ]


def _export(record: Record, is_drawn: bool) -> tuple[list[object], dict[str, str | bytes]]:
    """The run's row of the list, and its files."""
    case, (truth, found), method = record.data, graphs_of(record), record.method
    folder, stem = (
        Path(_plain(file_stem(case, record.seed) + (f"-{case.content}" if case.content else ""))),
        _plain(method.name),
    )
    stem += f"-{record.key[:6]}"
    files: dict[str, str | bytes] = {"true.csv": "", f"{stem}.found.csv": _edge_list(found)}
    kinds: Counter[str] = Counter()
    if record.tiers is None:  # tiers alone make no edge wrong
        wrong = wrong_edges(comparison_of(record))
        kinds.update(dict.fromkeys(WRONG_KINDS, 0) | Counter(edge.kind for edge in wrong))
        rows = [(edge.kind, truth.names[edge.first], truth.names[edge.second], edge.marks) for edge in wrong]
        files |= {
            "true.csv": _edge_list(truth),
            f"{stem}.wrong.csv": to_csv([("kind", "cause", "effect", "marks"), *rows]),
        }
        files |= {f"{stem}.png": picture_of(record).png()} if is_drawn else {}
    paths = [(folder / name).as_posix() if content else "" for name, content in files.items()]
    counts = [kinds.get(kind) for kind in WRONG_KINDS]
    row: list[object] = [
        case_text(case),
        record.seed,
        method.name,
        method.label,
        record.key,
        *counts,
        *paths,
        *[""] * (4 - len(paths)),
    ]
    return row, {path: content for path, content in zip(paths, files.values(), strict=True) if content}


def _plain(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name).lstrip(".")


def _edge_list(graph: Graph) -> str:
    """The column of marks is there only if some edge is no plain arrow."""
    columns = 2 if all(marks == DIRECTED for *_, marks in graph.edges) else 3
    rows = [("cause", "effect", "marks"), *((graph.names[i], graph.names[j], marks) for i, j, marks in graph.edges)]
    return to_csv(row[:columns] for row in rows)
