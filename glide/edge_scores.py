"""How strongly a method believes in each arrow, also in those that are not in its graph."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class EdgeScores:
    """Ordered pairs of distinct nodes, each once and in order, with a score above 0. All other pairs are tied at 0."""

    causes: np.ndarray
    effects: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, causes: ArrayLike, effects: ArrayLike, values: ArrayLike) -> Self:
        """A score is the size of its value. A pair with several keeps the largest."""
        rows, columns, sizes = np.asarray(causes, int), np.asarray(effects, int), np.abs(np.asarray(values, float))
        kept = np.flatnonzero((sizes > 0) & (rows != columns))
        kept = kept[np.lexsort((-sizes[kept], columns[kept], rows[kept]))]
        kept = kept[(np.diff(rows[kept], prepend=-1) != 0) | (np.diff(columns[kept], prepend=-1) != 0)]
        return cls(rows[kept], columns[kept], sizes[kept])

    @classmethod
    def of_matrix(cls, weights: np.ndarray) -> Self:
        causes, effects = np.nonzero(weights)
        return cls.of(causes, effects, weights[causes, effects])

    def renumbered(self, nodes: Sequence[int]) -> Self:
        places = np.asarray(nodes, int)
        return self.of(places[self.causes], places[self.effects], self.values)

    def of_skeleton(self) -> Self:
        return self.of(np.minimum(self.causes, self.effects), np.maximum(self.causes, self.effects), self.values)

    def packed(self, size: int) -> dict[str, str]:
        """For a record of a graph with `size` nodes; docs/format.md has the form."""
        steps = np.diff(self.causes * size + self.effects, prepend=0).astype("<u8")
        parts = {"pairs": steps, "values": _in_single_precision(self.values)}
        return {key: base64.b64encode(zlib.compress(part.tobytes())).decode() for key, part in parts.items()}

    @classmethod
    def unpacked(cls, packed: Mapping[str, str], size: int) -> Self:
        steps, values = (zlib.decompress(base64.b64decode(packed[key])) for key in ("pairs", "values"))
        causes, effects = np.divmod(np.frombuffer(steps, "<u8").astype(int).cumsum(), size)
        return cls(causes, effects, np.frombuffer(values, "<f4").astype(float))


def _in_single_precision(values: np.ndarray) -> np.ndarray:
    """Scores that would round to one number are moved apart by its last digit, so that their order is kept."""
    distinct, places = np.unique(values, return_inverse=True)
    bits, counts = distinct.clip(1e-37, 1e37).astype("<f4").view("<i4"), np.arange(len(distinct))
    return (np.maximum.accumulate(bits - counts) + counts).astype("<i4").view("<f4")[places]
