"""Tables with a row for each edge: `cause`, `effect`, `determined`, and perhaps `lag`, `marks` and the evidence."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

FREQUENCIES = ["edge_frequency", "forward_frequency", "backward_frequency"]

_MIRRORED = str.maketrans("<>", "><")
_End = tuple[int, Hashable]  # the time, which is 0 for the present, and the column


def marks_both_ways(edges: Iterable[tuple[Any, Any, str]]) -> dict[tuple[Any, Any], str]:
    marks = {(i, j): ends for i, j, ends in edges}
    return {(j, i): ends[::-1].translate(_MIRRORED) for (i, j), ends in marks.items()} | marks


def with_marks(direct: pd.DataFrame, pag: pd.DataFrame) -> pd.DataFrame:
    """The direct edges with their marks in the PAG, and then its `<->` edges."""
    marks = marks_both_ways(pag.itertuples(index=False))
    marked = direct.assign(marks=[marks[pair] for pair in zip(direct["cause"], direct["effect"], strict=True)])
    return pd.concat([marked, pag[pag["marks"] == "<->"].assign(determined=False)], ignore_index=True)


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
        ["cause", "effect", *["lag"] * ("lag" in edges)],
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
