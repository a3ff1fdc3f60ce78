"""The policy for missing cells."""

import zlib
from dataclasses import replace

import numpy as np

from glide.runtime.notes import Note, Weight, naming
from glide.table.table import Column, Table

MOST_ROWS_DROPPED = 0.1
FEWEST_VALUES = 50  # that a column needs if it is over half missing
FEWEST_TOGETHER = 10  # rows that two columns must share for anything to be said of the pair
_PREDICTORS = 12
_DONORS = 5
_ROUNDS = 4


def complete(columns: list[Column]) -> tuple[list[Column], np.ndarray | None, list[str]]:
    """Columns without gaps, the rows kept if some went, and notes. Rows go if few must; else cells get stand-ins.

    A stand-in is a random value of its column. Whoever reads those cells needs `with_gaps_matched` or draws its own.
    """
    gaps = {i: missing for i, c in enumerate(columns) if not c.known_complete and (missing := c.missing()).any()}
    if not gaps:
        return columns, None, []
    incomplete = np.logical_or.reduce(list(gaps.values()))
    rows, whole = len(incomplete), int((~incomplete).sum())
    most_gaps_first = [columns[i].name for i in sorted(gaps, key=lambda i: -gaps[i].sum())]
    found = f"{rows - whole} of the {rows} rows have missing cells, in {{}}."
    if incomplete.mean() <= MOST_ROWS_DROPPED:
        kept = [column.with_values(column.values[~incomplete]) for column in columns]
        text = f"{found} They are left out, and the {whole} complete rows are used."
        return kept, ~incomplete, [naming(text, most_gaps_first, Weight.CHANGES_DATA)]
    text = f"{found} That is too many to leave out, so every row is used, with the cells that it has."
    notes: list[str] = [naming(text, most_gaps_first, Weight.INFORMS)]
    filled = zip(columns, fill(columns, gaps, rounds=0), strict=True)
    columns = [column.with_values(values, gaps.get(i)) for i, (column, values) in enumerate(filled)]
    for i, j in never_together(columns):
        pair = f"{columns[i].name!r} and {columns[j].name!r}"
        text = f"{pair} are hardly or never seen in the same row, so no edge can be found between them."
        notes.append(Note(text, kind="never together"))
    return columns, None, notes


def with_gaps_matched(table: Table) -> Table:
    """The same with each stand-in taken from a similar row."""
    gaps = {i: column.filled for i, column in enumerate(table.columns) if column.filled is not None}
    if not gaps:
        return table
    matched = zip(table.columns, fill(table.columns, gaps), strict=True)
    return replace(table, columns=[column.with_values(values, column.filled) for column, values in matched])


def filled_cells(columns: list[Column]) -> np.ndarray | None:
    """(columns, rows), or None if no value is a stand-in."""
    if all(column.filled is None for column in columns):
        return None
    none = np.zeros(len(columns[0].values), dtype=bool)
    return np.array([none if column.filled is None else column.filled for column in columns])


def never_together(columns: list[Column]) -> list[tuple[int, int]]:
    gappy = [i for i, column in enumerate(columns) if column.filled is not None]
    if not gappy:
        return []
    present = ~np.array([columns[i].filled for i in gappy])
    shared = present.astype(np.float32) @ present.T.astype(np.float32)
    return [(gappy[i], gappy[j]) for i, j in np.argwhere(np.triu(shared < FEWEST_TOGETHER, 1))]


def fill(columns: list[Column], gaps: dict[int, np.ndarray], rounds: int = _ROUNDS) -> list[np.ndarray]:
    """Predictive mean matching. A round reads only the round before, so the order of columns does not matter."""
    from scipy.spatial import KDTree

    values = [column.values.copy() for column in columns]
    rngs = {i: np.random.default_rng(zlib.crc32(missing.tobytes())) for i, missing in gaps.items()}
    for i, missing in gaps.items():
        values[i][missing] = rngs[i].choice(values[i][~missing], missing.sum())
    for _ in range(rounds):
        blocks = [_features(filled, column.categorical) for filled, column in zip(values, columns, strict=True)]
        features = np.concatenate(blocks)
        owner = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
        correlation = np.abs(features @ features.T)
        for i, missing in gaps.items():
            strength = np.where(owner == i, -1, correlation[owner == i].max(axis=0))
            # Ties at the cut, such as the two dummies of a binary column, are all in or all out.
            cut = np.sort(strength)[-min(_PREDICTORS, len(strength))] * (1 - 1e-9)
            predictors = features[strength >= max(cut, 0)].T
            weights = np.linalg.lstsq(predictors[~missing], blocks[i].T[~missing], rcond=1e-8)[0]
            predicted = predictors @ weights
            predicted += 1e-6 * rngs[i].standard_normal(predicted.shape)  # ties between donors fall at random
            donors = min(_DONORS, int((~missing).sum()))
            nearest = KDTree(predicted[~missing]).query(predicted[missing], list(range(1, donors + 1)))[1]
            chosen = nearest[np.arange(len(nearest)), rngs[i].integers(donors, size=len(nearest))]
            values[i][missing] = values[i][~missing][chosen]
    return values


def _features(values: np.ndarray, categorical: bool) -> np.ndarray:
    """Centred, of length 1; dummies for the commonest categories."""
    if categorical:
        features = (values == np.argsort(-np.bincount(values), kind="stable")[:8, None]).astype(np.float64)
    else:
        features = values[None] / max(np.abs(values).max(), np.finfo(float).tiny)
    features = features - features.mean(axis=1, keepdims=True)
    return features / np.maximum(np.linalg.norm(features, axis=1, keepdims=True), 1e-12)
