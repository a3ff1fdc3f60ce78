"""The marks, lags and scores of edges that come with named attributes, such as the columns of a list."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from glide.errors import InputError
from glide.files.blanks import means_missing
from glide.files.named_graph import NO_EDGE, NamedGraph, StatedEdge, log

ENDS = (("cause", "effect"), ("from", "to"), ("source", "target"), ("parent", "child"), ("node1", "node2"))
# In each of these, the first that the edges have counts.
_OF_MARKS = ("marks", "interaction", "mark", "edge_type", "type", "edge")
_OF_LAGS, _PERHAPS_OF_LAGS = ("lag", "lags", "time_lag"), ("tau", "delay")  # the latter only with whole numbers
_OF_SCORES = (
    *("score", "weight", "edge_confidence", "probability", "prob", "confidence", "importance", "edgeweight"),
    *("strength", "coefficient", "edge", "is_edge", "exists", "present"),
)
_OF_LABELS = (
    *("label", "edge", "truth", "true", "trueedge", "groundtruth", "gold", "adjacent", "adjacency", "link", "linked"),
    *("connected", "causal", "predicted", "prediction", "selected", "included", "value"),
)
_SAY_NOTHING_OF_PRESENCE = (
    *("", "id", "index", "key", "sign", "directed", "undirected"),
    *(*_OF_MARKS[:-1], *_OF_LAGS, *_PERHAPS_OF_LAGS, *(end for ends in ENDS for end in ends)),
)
_WORDS = {"true": 1.0, "yes": 1.0, "x": 1.0, "false": 0.0, "no": 0.0}
_MARK_OF_WORD = {"directed": "->", "undirected": "--", "bidirected": "<->"}
_MOST = 0.7  # of the cells of a column of 0 and 1, in which a few may be mistyped
_LEAST_SHARE = 0.5  # of bnlearn's resamples


class Listed(NamedTuple):
    first: str
    mark: str  # unless its attributes have one
    second: str
    attributes: Mapping[Any, Any]


def number_in(cell: str) -> float | None:
    """NaN for a gap, and None for text."""
    if cell.isascii() and cell.replace(".", "", 1).isdigit():  # most cells of a large matrix
        return float(cell)
    if means_missing(cell) or cell.casefold() in _WORDS:
        return _WORDS.get(cell.casefold(), np.nan)
    try:
        return float(unicodedata.normalize("NFKC", cell).replace(",", ".").replace("−", "-"))
    except ValueError:
        return None


def is_mark(text: str) -> bool:
    return bool(re.fullmatch(r"[<o@]?[-=]+[>o@]?", text)) or text.casefold() in _MARK_OF_WORD


def graph_of_listed(
    names: Iterable[str] | None, listed: Sequence[Listed], source: object, is_table: bool = False
) -> NamedGraph:
    """A table may also list the pairs that are no edge, which other forms of a graph do not."""
    # pgmpy gives every edge the attribute weight=None.
    rows = [
        {str(key).casefold(): str(value).strip() for key, value in edge.attributes.items() if value is not None}
        for edge in listed
    ]
    columns = {key: [row.get(key, "") for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    blank, stated_marks = [""] * len(rows), _marks(columns, source)
    marks = [own or edge.mark for own, edge in zip(stated_marks or blank, listed, strict=True)]
    whole = [key for key in _PERHAPS_OF_LAGS if all(cell.lstrip("-").isdecimal() for cell in columns.get(key, blank))]
    lags = next((columns[key] for key in (*_OF_LAGS, *whole) if key in columns), None)
    scores = _scores(columns, source)
    if scores is None and is_table and "determined" not in columns:
        scores = _labels(columns, listed, source)
    if is_bootstrap := {"strength", "direction"} <= columns.keys() and scores is not None:
        shares = [np.nan_to_num(number_in(cell) or 0) for cell in columns["direction"]]
        marks = [mark if share >= _LEAST_SHARE else NO_EDGE for mark, share in zip(marks, shares, strict=True)]
        scores = np.where(np.array(shares) >= _LEAST_SHARE, scores, np.multiply(scores, shares))
    edges, is_determined, stated = [], [], list(map(number_in, columns.get("determined", ())))
    for i, (edge, mark) in enumerate(zip(listed, marks, strict=True)):
        score = np.nan if scores is None else scores[i]
        # Our own lists have edges alone, however low their confidence.
        mark = NO_EDGE if score == 0 and "determined" not in columns else mark
        for lag in [np.nan] if lags is None else _lags_in(lags[i], source):
            edges.append(StatedEdge.of(edge.first, mark, edge.second, lag, abs(score)))
            is_determined.append(bool(stated) and stated[i] == 1)
    graph = NamedGraph.of(names, edges)
    if {0, 1}.intersection(stated):
        if None in stated:
            raise InputError(
                f"{source} has {columns['determined'][stated.index(None)]!r} under determined. Write true or false."
            )
        graph = replace(graph, table=graph.table.assign(determined=is_determined))
    return replace(graph, states_marks=bool(stated_marks), usual_threshold=_LEAST_SHARE if is_bootstrap else None)


def _marks(columns: Mapping[str, list[str]], source: object) -> list[str] | None:
    for key in filter(columns.__contains__, _OF_MARKS):
        cells = ["" if cell.casefold() == "nan" else cell for cell in columns[key]]
        strays = [cell for cell in cells if cell and not is_mark(cell)]
        if not strays and (key in _OF_MARKS[:2] or set(cells) - {"-", ""}):  # a lone dash may be a sign
            return [_MARK_OF_WORD.get(cell.casefold(), cell) for cell in cells]
        if key == "marks":
            raise InputError(f"{source} has the marks {strays[0]!r}. Write -->, ---, <->, o-> or o-o.")
        if key == "interaction":
            log.warning("%s has the interaction %r, so all its edges are taken as arrows.", source, strays[0])
    return None


def _scores(columns: Mapping[str, list[str]], source: object, keys: Sequence[str] = _OF_SCORES) -> np.ndarray | None:
    """An empty cell is an edge without a score, and a gap such as NA is no edge.

    A column of words has no scores, and neither has a column of nothing but gaps.
    """
    for key in filter(columns.__contains__, keys):
        numbers = [number_in(cell) for cell in columns[key]]
        if None not in numbers:
            if np.isnan(values := np.array(numbers)).all():
                continue
            is_gap = np.isnan(values) & np.array(list(map(bool, columns[key]))) & ("determined" not in columns)
            if is_gap.any():
                log.warning("%s has no %s for %d of its pairs, which count as no edge.", source, key, is_gap.sum())
            return np.where(is_gap, 0, values)
        if numbers.count(None) < len(numbers) / 2:
            raise InputError(f"{source} has the {key} {columns[key][numbers.index(None)]!r}. Write a number.")
    return None


def _labels(columns: Mapping[str, list[str]], listed: Sequence[Listed], source: object) -> np.ndarray | None:
    """Which pairs are edges, if a column says so. One that may or may not say so is refused."""
    pairs = {frozenset((edge.first, edge.second)) for edge in listed if edge.first != edge.second}
    nodes = len({end for pair in pairs for end in pair})
    has_all_pairs = nodes > 3 and len(pairs) == nodes * (nodes - 1) // 2
    doubtful = []
    for key in (key for key in columns if key not in _SAY_NOTHING_OF_PRESENCE and not key.startswith("unnamed: ")):
        cells = list(filter(None, columns[key]))
        numbers = list(map(number_in, cells))
        is_flag = 0 in numbers and sum(number in (-1, 0, 1) for number in numbers) > _MOST * len(numbers)
        if is_flag and re.sub(r"^(is|has)|[ _.-]", "", key) in _OF_LABELS:
            return _scores({key: [cell or "0" for cell in columns[key]]}, source, [key])
        tells_pairs_apart = len(set(cells)) == 2 or (len(set(cells)) > 2 and numbers.count(None) < len(numbers) / 2)
        if (is_flag and len(listed) > 2) or (has_all_pairs and tells_pairs_apart):
            doubtful.append(key)
    if doubtful:
        name = next(name for edge in listed for name in edge.attributes if str(name).casefold() == doubtful[0])
        raise InputError(
            f"{source} has the column {name!r}, which may say which pairs are edges. If so, call it score. If every "
            "line is an edge, remove the column."
        )
    return None


def _lags_in(cell: str, source: object) -> list[float]:
    """Some tools count the past with negative numbers."""
    if means_missing(cell):
        return [0]
    lags = [re.fullmatch(r"[-−]?(\d{1,9})(\.0*)?", part) for part in re.split(r"[,; ]+", cell.strip("[]() "))]
    if not all(lags):
        raise InputError(f"{source} has the lag {cell!r}. Write a whole number of steps.")
    return [int(lag[1]) for lag in lags if lag]
