"""What a user knows of a table's graph: its edges in NAME.truth.csv, or its tiers in NAME.tiers.csv."""

import glob
import re
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from glide.errors import InputError, unknown
from glide.files.cells import text_rows
from glide.files.decoding import decode_beside_table
from glide.files.graphs import read_graph
from glide.files.layout import clean_name
from glide.files.named_graph import NamedGraph, folded_name, log, shifted_name
from glide.files.thresholds import Reading
from glide.files.unpacking import read_bytes
from glide.metrics.truth import Truth, truth_over

_COMPRESSED = (".gz", ".bz2", ".xz", ".zip")


def stem_of(path: Path) -> str:
    """The name without its format and compression."""
    return Path(path.stem).stem if path.suffix.lower() in _COMPRESSED else path.stem


def is_truth(path: Path) -> bool:
    """Or another file that goes with a table."""
    return stem_of(path).endswith((".truth", ".tiers", ".targets"))


def find_truth(table: Path) -> Path | None:
    """Edges, if there are any, before tiers."""
    return _beside(table, "truth", "truths") or _beside(table, "tiers", "truths")


def find_targets(table: Path) -> Path | None:
    return _beside(table, "targets", "files of targets")


def _beside(table: Path, kind: str, plural: str) -> Path | None:
    found = [path for path in sorted(table.parent.glob(f"{glob.escape(stem_of(table))}.{kind}.*")) if is_truth(path)]
    if len(found) > 1:
        raise InputError(f"{table.name} has two {plural}, {found[0].name} and {found[1].name}. Keep one.")
    return found[0] if found else None


@dataclass(frozen=True)
class StatedTruth:
    path: Path
    graph: NamedGraph
    tiers: dict[str, int] | None

    def over(self, columns: list[str], table: Path) -> tuple[Truth, list[int] | None]:
        """The graph on all these columns, and the tier of each. Its other nodes are hidden."""
        named, measured = set(self.graph.names), set(columns)
        strangers = [name for name in self.graph.names if name not in measured and name not in self.graph.latent]
        unnamed = [name for name in columns if name not in named]
        for step in (1, -1):
            if strangers and unnamed and {shifted_name(name, step) for name in named} <= measured:
                raise InputError(
                    f"The names in {self.path} look shifted by one from those of {table.name}. Use the same."
                )
        for name in strangers:
            is_misspelt = get_close_matches(name.casefold(), [own.casefold() for own in unnamed], cutoff=0.7)
            is_misspelt = is_misspelt or [own for own in columns if folded_name(own) == folded_name(name)]
            if is_misspelt or self.tiers is not None or named.isdisjoint(measured):
                raise InputError(f"{self.path} does not fit {table.name}. {unknown('column', name, columns)}")
        if hidden := [name for name in self.graph.names if name not in measured]:
            shown = ", ".join(map(repr, hidden[:10]))
            log.warning("%s has nodes that %s lacks, which are taken as hidden: %s.", self.path, table.name, shown)
        tiers = None if self.tiers is None else [self.tiers.get(name, -1) for name in columns]
        return truth_over(self.graph, columns, self.path), tiers


def truth_beside(table: Path, columns: list[str]) -> StatedTruth:
    """Without any, no column has a known tier."""
    path = find_truth(table)
    return read_truth(path, columns) if path else StatedTruth(table, NamedGraph.of(None, []), {})


def read_truth(path: Path, columns: list[str]) -> StatedTruth:
    """A matrix without names is in the order of the table's `columns`."""
    if stem_of(path).endswith(".truth"):
        return StatedTruth(path, read_graph(path, Reading(str(path)), columns), None)
    tiers = _read_tiers(path)
    return StatedTruth(path, NamedGraph.of(tiers, []), tiers)


def _read_tiers(path: Path) -> dict[str, int]:
    """Tiers are numbered anew from 0."""
    rows = text_rows(decode_beside_table(read_bytes(path), path, None), path)[0]
    headers = [[cell.strip().casefold() for cell in row.cells] for row in rows[:10]]
    top = next((i for i, header in enumerate(headers) if {"column", "tier"} <= set(header)), None)
    if top is None:
        raise InputError(f"{path} is not a file of tiers. It should be CSV with the header column,tier.")
    of_name, of_tier = headers[top].index("column"), headers[top].index("tier")
    stated: dict[str, int] = {}
    for row in rows[top + 1 :]:
        cells = row.cells + [""] * len(headers[top])
        name, number = clean_name(cells[of_name]), re.fullmatch(r"(-?\d{1,9})([.,]0*)?", cells[of_tier].strip())
        if not name or not number:
            raise InputError(f"{path}, {row.place}: a line needs a column's name and a whole number for its tier.")
        if stated.setdefault(name, int(number[1])) != int(number[1]):
            raise InputError(f"{path} puts {name!r} in two tiers. Keep it in one.")
    ranks = {tier: rank for rank, tier in enumerate(sorted(set(stated.values())))}
    if len(ranks) < 2:
        raise InputError(f"{path} has fewer than two tiers, so it says nothing of any direction. Add another.")
    return {name: ranks[tier] for name, tier in stated.items()}
