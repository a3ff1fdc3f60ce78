"""The table of edges, which is the result of a fit, and its views.

It has a row for each edge: `cause`, `effect`, `lag`, `marks`, whether the direction is `determined`, and perhaps the
`EVIDENCE`. The marks are those of a graph, in which `<->` is a hidden common cause and no direct edge. A view that is
shown to the user has `lag` and `marks` only where they say something.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from glide.graph import DIRECTED, UNDIRECTED, Edge, Graph, Pair

# Each with its value for the edge between a column and its copy.
EVIDENCE: dict[str, Any] = {
    "strength": 1.0,
    "sign": np.nan,
    "edge_confidence": 1.0,
    "direction_confidence": 0.5,
    "rests_on": "",  # if the direction is determined
    "withheld": "",  # if it is not: why, in words
    "coefficient": np.nan,  # in the data's units, if the effect is a straight line in them
    "standard_error": np.nan,
}
FREQUENCIES = ["edge_frequency", "forward_frequency", "backward_frequency"]

_MIRRORED = str.maketrans("<>", "><")
_End = tuple[int, Hashable]  # the time, which is 0 for the present, and the column


def marks_both_ways(edges: Iterable[tuple[Any, Any, str]]) -> dict[tuple[Any, Any], str]:
    marks = {(i, j): ends for i, j, ends in edges}
    return {(j, i): ends[::-1].translate(_MIRRORED) for (i, j), ends in marks.items()} | marks


def edge_table(edges: Iterable[Edge], determined: Collection[Pair] = ()) -> pd.DataFrame:
    rows = [(cause, effect, 0, marks, (cause, effect) in determined) for cause, effect, marks in edges]
    kinds = {"cause": int, "effect": int, "lag": int, "marks": str, "determined": bool}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def named(edges: pd.DataFrame, names: Sequence[Hashable]) -> pd.DataFrame:
    """From the places of the columns to their names."""
    by_name = edges.assign(**{end: [names[place] for place in edges[end]] for end in ("cause", "effect")})
    return by_name if len(edges) else by_name.astype({"cause": object, "effect": object})


def pairs_of(edges: pd.DataFrame) -> list[Pair]:
    return list(zip(edges["cause"].tolist(), edges["effect"].tolist(), strict=True))


def direct(edges: pd.DataFrame) -> pd.DataFrame:
    return edges[edges["marks"] != "<->"].reset_index(drop=True)


def shown(edges: pd.DataFrame, has_lags: bool, has_marks: bool = False, more: Iterable[str] = ()) -> pd.DataFrame:
    """In the order of columns that users get, and with those of `more` that it has."""
    further = [name for name in more if name in edges]
    return edges[
        ["cause", "effect", "determined", *(["lag"] if has_lags else []), *(["marks"] if has_marks else []), *further]
    ]


def equivalence_class(edges: pd.DataFrame, names: Sequence[Hashable]) -> Graph:
    """For direct edges between places. A lagged edge with another against it is left out: it would look undirected."""
    every, is_lagged = set(pairs_of(edges)), edges["lag"] > 0
    lagged = [(i, j, DIRECTED) for i, j in pairs_of(edges[is_lagged]) if i == j or (j, i) not in every]
    within = zip(pairs_of(edges[~is_lagged]), edges["determined"][~is_lagged], strict=True)
    return Graph.from_edges(names, [*lagged, *((*pair, DIRECTED if sure else UNDIRECTED) for pair, sure in within)])


def markov_blanket(edges: pd.DataFrame, column: Hashable) -> set[Hashable]:
    """The column, its causes, its effects and their other causes. A `<->` edge passes on the causes of its far end."""
    is_hidden = edges["marks"] == "<->" if "marks" in edges else pd.Series(False, index=edges.index)
    direct, hidden = edges[~is_hidden], edges.loc[is_hidden, ["cause", "effect"]]
    reached = {column, *direct.loc[direct["cause"] == column, "effect"]}
    while further := set(hidden[hidden.isin(reached).any(axis=1)].to_numpy().ravel()) - reached:
        reached |= further
    return reached | set(direct.loc[direct["effect"].isin(reached), "cause"])


def among(edges: pd.DataFrame, columns: Iterable[Hashable]) -> pd.DataFrame:
    return edges[edges[["cause", "effect"]].isin(set(columns)).all(axis=1)]


def over_all_lags(edges: pd.DataFrame) -> pd.DataFrame:
    """One row for each cause and effect: that of its strongest lag, with all of its `lags` as text."""
    ordered = edges.sort_values("strength", ascending=False, kind="stable") if "strength" in edges else edges
    pairs = ordered.groupby(["cause", "effect"])
    lags = pairs["lag"].transform(lambda own: ",".join(map(str, sorted(own)))).astype(str)
    joined = ordered.assign(lags=lags, determined=pairs["determined"].transform("any"))
    return joined.drop_duplicates(["cause", "effect"]).drop(columns="lag").sort_index()


def in_order(edges: pd.DataFrame) -> pd.DataFrame:
    """By the names of cause and effect, and then by the lag."""
    return edges.sort_values(
        ["cause", "effect", *(["lag"] if "lag" in edges else [])],
        key=lambda column: column if column.name == "lag" else column.map(str),
        ignore_index=True,
    )


def frequencies(found: pd.DataFrame, resampled: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The result of `bootstrap`, from the edges of the whole table and of each resample."""
    joined: Counter[frozenset[_End]] = Counter()
    directed: Counter[tuple[_End, _End]] = Counter()
    count = 0
    for edges in resampled:
        joined.update(set(map(frozenset, _ends(edges))))
        directed.update(_ends(edges[edges["determined"]]))
        count += 1
    pairs = _ends(found)
    others = (sorted(pair, key=_as_text) for pair in joined.keys() - set(map(frozenset, pairs)))
    pairs += sorted(((first, second) for first, second in others), key=lambda pair: list(map(_as_text, pair)))
    rows = [
        (a[1], b[1], -a[0], joined[frozenset((a, b))] / count, directed[a, b] / count, directed[b, a] / count)
        for a, b in pairs
    ]
    shares = pd.DataFrame(rows, columns=["cause", "effect", "lag", *FREQUENCIES]).round(dict.fromkeys(FREQUENCIES, 4))
    return shares if "lag" in found else shares.drop(columns="lag")


def _ends(edges: pd.DataFrame) -> list[tuple[_End, _End]]:
    return [((-getattr(edge, "lag", 0), edge.cause), (0, edge.effect)) for edge in edges.itertuples()]


def _as_text(end: _End) -> tuple[int, str]:
    return end[0], str(end[1])
