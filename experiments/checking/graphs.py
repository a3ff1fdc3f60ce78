"""`glide-bench graphs`: the found and true graphs of stored runs, their wrong edges, and a picture of those."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from datagen.spec import DataSpec
from experiments.checking.differences import Outcome, compare
from experiments.checking.refitting import Access, Rebuilder, finished_runs, refit
from experiments.checking.verifying import note_left_out, refittable
from experiments.console import note
from experiments.export import file_stem
from experiments.files.output import write_files
from experiments.report.cases import case_text
from experiments.report.writing import show_warnings
from experiments.store import GRAPH_FIELDS, Record, graphs_of
from glide.errors import InputError
from glide.files.spreadsheet import to_csv
from glide.graph import DIRECTED, Edge, Graph
from glide.metrics import as_scored
from glide.metrics.comparison import Comparison
from glide.metrics.edges import WRONG_KINDS, wrong_edges

_MOST_NODES_DRAWN = 60
_LOOKS = {
    "right": ("0.55", "-"),
    "extra": ("#D55E00", "-"),
    "missing": ("#0072B2", ":"),
    "reversed": ("#882255", "--"),
    "undirected": ("#E69F00", "-."),
}
_KEY = "Grey: right.   Red: extra.   Blue, dotted: missing.\n"
_KEY += "Purple, dashed: reversed, as found.   Orange, dash and dot: undirected."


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
    by_key = {record["key"]: record for record in finished if "metrics" in record}
    records = [record for record in by_key.values() if not request.seeds or record["seed"] in request.seeds]
    whole, lacking = [own for own in records if "found" in own], [own for own in records if "found" not in own]
    whole += _refitted(folder, lacking, request.access) if request.refit and lacking else []
    mend = "--refit fits them again; --experiment, --method and --seed choose among them."
    if len(whole) < len(records):
        note(f"{len(records) - len(whole)} runs are stored without their graphs. {mend * (not request.refit)}".strip())
    if not whole:
        raise InputError("None of these runs has a graph to export.")
    whole.sort(key=lambda own: (own["seed"], DataSpec(**own["data"]).size, own["method"]["name"]))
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
        pair.stored | {field: value for field, value in fresh[pair.run.key].items() if field in GRAPH_FIELDS}
        for pair in pairs
        if compare(pair, fresh.get(pair.run.key))[0] is Outcome.SAME
    ]


def _export(record: Record, is_drawn: bool) -> tuple[list[object], dict[str, str | bytes]]:
    """The run's row of the list, and its files."""
    case, (truth, found), method = DataSpec(**record["data"]), graphs_of(record), record["method"]
    folder, stem = (
        Path(_plain(file_stem(case, record["seed"]) + f"-{case.content}" * bool(case.content))),
        _plain(method["name"]),
    )
    stem += f"-{record['key'][:6]}"
    files: dict[str, str | bytes] = {"true.csv": "", f"{stem}.found.csv": _edge_list(found)}
    kinds: Counter[str] = Counter()
    if record.get("tiers") is None:  # tiers alone make no edge wrong
        wrong = wrong_edges(_comparison(record))
        kinds.update(dict.fromkeys(WRONG_KINDS, 0) | Counter(edge.kind for edge in wrong))
        rows = [(edge.kind, truth.names[edge.first], truth.names[edge.second], edge.marks) for edge in wrong]
        files |= {
            "true.csv": _edge_list(truth),
            f"{stem}.wrong.csv": to_csv([("kind", "cause", "effect", "marks"), *rows]),
        }
        files |= {f"{stem}.png": picture_of(record)} if is_drawn else {}
    paths = [(folder / name).as_posix() if content else "" for name, content in files.items()]
    counts = [kinds.get(kind) for kind in WRONG_KINDS]
    row = [
        case_text(case),
        record["seed"],
        method["name"],
        method["label"],
        record["key"],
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


def _comparison(record: Record, as_classes: bool = False) -> Comparison:
    truth, found = graphs_of(record)
    truth = truth.cpdag() if as_classes and truth.is_dag() else truth
    found = found.cpdag() if as_classes and found.is_dag() else found
    return Comparison(truth, as_scored(found, truth, any(record.get(key) is not None for key in ("whole", "true_pag"))))


def picture_of(record: Record, as_classes: bool = False) -> bytes:
    """The wrong edges that SHD counts or, `as_classes`, CPDAG SHD. Of a large graph, only the first are drawn."""
    from glide.drawing.lettering import choose_lettering
    from glide.drawing.picture import draw

    graphs = _comparison(record, as_classes)
    truth, found, wrong = graphs.truth, graphs.found, wrong_edges(graphs)
    is_wrong = {frozenset((edge.first, edge.second)) for edge in wrong}
    edges: list[tuple[str, Edge]] = [("right", edge) for edge in found.edges if frozenset(edge[:2]) not in is_wrong]
    edges += [(edge.kind, (edge.first, edge.second, edge.marks)) for edge in wrong]
    nodes, key = list(range(len(truth.names))), _KEY
    if len(nodes) > _MOST_NODES_DRAWN:
        ends = dict.fromkeys(end for edge in sorted(wrong, key=lambda edge: edge[1:3]) for end in edge[1:3])
        key += f"\nOf {len(nodes)} nodes, only those at the first wrong edges are drawn." * bool(wrong)
        nodes = list(ends or nodes)[:_MOST_NODES_DRAWN]
    rows = [(str(truth.names[i]), str(truth.names[j]), marks, True, *_LOOKS[kind]) for kind, (i, j, marks) in edges]
    names = [str(truth.names[node]) for node in nodes]
    frame = pd.DataFrame(rows, columns=["cause", "effect", "marks", "determined", "colour", "dashes"])
    lettering = choose_lettering(names)
    return draw(names, frame, lettering, caption=f"{key}\n{lettering.note}".strip()).png()
