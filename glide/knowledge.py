"""Background knowledge: tiers, forbidden edges and required edges."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from os import PathLike

import numpy as np

from glide.errors import InputError, unknown
from glide.files.knowledge import read_knowledge
from glide.graph import Pair
from glide.traversal import adjacency_lists, distances_from, topological_order

KnownEdge = tuple[Hashable, Hashable] | tuple[Hashable, Hashable, int]
LaggedPair = tuple[int, int, int]


@dataclass(frozen=True)
class Knowledge:
    """What is known before the data. Edges are (cause, effect), or in a series (cause, effect, lag).

    A column never causes one in an earlier tier; columns in no tier are free. `forbid_within` lists the tiers,
    counted from 0, whose members do not cause each other either. In a name that is no column, `*` is a wildcard.
    In a series, an edge without a lag is forbidden at every lag, or required at some lag.
    """

    tiers: Sequence[Sequence[Hashable]] = ()
    forbidden: Sequence[KnownEdge] = ()
    required: Sequence[KnownEdge] = ()
    forbid_within: Sequence[int] = ()

    @staticmethod
    def read(path: str | PathLike[str], encoding: str | None = None) -> "Knowledge":
        """From a YAML file or one in Tetrad's knowledge format. `encoding` is for a file that is not UTF."""
        return Knowledge(**read_knowledge(path, encoding))

    def resolve(
        self, names: Sequence[Hashable], left_out: Sequence[Hashable] = (), has_lags: bool = False
    ) -> "Constraints":
        """The same by position in `names`. Raises InputError for an unknown name or a contradiction."""
        position = {str(name): i for i, name in enumerate(names)}
        absent = {str(name) for name in left_out}

        def find(name: Hashable, needed: bool = False) -> list[int]:
            text = str(name)
            if text in position:
                return [position[text]]
            if text in absent and needed:
                raise InputError(f"The knowledge requires an edge at {text!r}, which is left out of the table.")
            matches = [i for known, i in position.items() if "*" in text and fnmatchcase(known, text)]
            if not matches and text not in absent:
                raise unknown("column in the knowledge:", text, position)
            return matches

        def expand(edges: Sequence[KnownEdge], needed: bool) -> tuple[set[Pair], set[LaggedPair]]:
            plain, lagged = set(), set()
            for cause, effect, lag in map(_with_lag, edges):
                if lag and needed and not has_lags:
                    raise InputError(f"The knowledge requires {cause} -> {effect} at lag {lag}. Add --lags {lag}.")
                pairs = {(i, j) for i in find(cause, needed) for j in find(effect, needed)}
                if lag is not None and (lag or has_lags):
                    lagged |= {(i, j, lag) for i, j in pairs}
                else:  # a wildcard says nothing about a column's own past
                    plain |= {(i, j) for i, j in pairs if i != j or needed or str(cause) == str(effect) in position}
            return plain, lagged

        tier = np.full(len(names), -1)
        for number, members in enumerate(self.tiers):
            for i in (i for name in ([members] if isinstance(members, str) else members) for i in find(name)):
                if tier[i] not in (-1, number):
                    raise InputError(f"The knowledge puts {names[i]!r} in two tiers. Keep it in one.")
                tier[i] = number
        if any(number not in range(len(self.tiers)) for number in self.forbid_within):
            raise InputError(f"forbid_within counts the {len(self.tiers)} tiers from 0; got {self.forbid_within}.")
        (forbidden, forbidden_at), (required, required_at) = expand(self.forbidden, False), expand(self.required, True)
        if has_lags:
            required_at |= {(i, j, 1) for i, j in required if i == j}
            required = {(i, j) for i, j in required if i != j}
        constraints = Constraints(
            tier, frozenset(self.forbid_within), forbidden, sorted(required), forbidden_at, sorted(required_at)
        )
        _check_consistent(constraints, names)
        return constraints


def _with_lag(edge: KnownEdge) -> tuple[Hashable, Hashable, int | None]:
    if isinstance(edge, str) or len(edge) not in (2, 3) or not all(str(lag).isdecimal() for lag in edge[2:]):
        raise InputError(f"An edge in the knowledge is a pair (cause, effect), or (cause, effect, lag), not {edge!r}.")
    return edge[0], edge[1], int(edge[2]) if len(edge) == 3 else None


@dataclass(frozen=True)
class Constraints:
    """Knowledge over numbered nodes."""

    tier: np.ndarray  # -1 for none
    closed_tiers: frozenset[int] = frozenset()
    forbidden: set[Pair] = field(default_factory=set)
    required: list[Pair] = field(default_factory=list)
    forbidden_at: set[LaggedPair] = field(default_factory=set)
    required_at: list[LaggedPair] = field(default_factory=list)

    @cached_property
    def forbids_any(self) -> bool:
        return bool(self.forbidden) or bool((self.tier >= 0).any())

    def forbids(self, cause: int, effect: int) -> bool:
        if not self.forbids_any:
            return False
        return self._tiers_forbid(self.tier[cause], self.tier[effect]) or (cause, effect) in self.forbidden

    def _tiers_forbid(self, above: int, below: int) -> bool:
        return bool(above > below >= 0 or (above == below and above in self.closed_tiers))

    def forbidden_matrix(self) -> np.ndarray:
        """Whether the row may not cause the column."""
        tiers, of_node = np.unique(self.tier, return_inverse=True)
        between_tiers = np.array([[self._tiers_forbid(above, below) for below in tiers] for above in tiers])
        matrix = between_tiers[np.ix_(of_node, of_node)]
        for cause, effect in self.forbidden:
            matrix[cause, effect] = True
        return matrix

    def forbids_at(self, cause: int, effect: int, lag: int) -> bool:
        """A tier that is closed within does not forbid a column's own past."""
        at_all = (cause, effect) in self.forbidden if cause == effect else self.forbids(cause, effect)
        return at_all or (cause, effect, lag) in self.forbidden_at

    @cached_property
    def _required_into(self) -> dict[int, set[int]]:
        into: dict[int, set[int]] = {}
        for cause, effect in self.required:
            into.setdefault(effect, set()).add(cause)
        return into

    def required_parents(self, node: int) -> set[int]:
        return self._required_into.get(node, set())

    def settles(self, cause: int, effect: int) -> bool:
        """Whether an edge between the two could not point the other way."""
        return self.forbids(effect, cause) or cause in self.required_parents(effect)

    def settled_among(self, arrows: Iterable[Pair]) -> set[Pair]:
        return {arrow for arrow in arrows if self.settles(*arrow)} if self.forbids_any or self.required else set()

    def requiring(self, arrows: Sequence[Pair]) -> "Constraints":
        return replace(self, required=sorted({*self.required, *arrows})) if arrows else self

    def apart(self, pairs: Sequence[Pair]) -> "Constraints":
        """The same with no edge between these pairs, unless one is required."""
        both_ways = {*pairs, *((j, i) for i, j in pairs)} - set(self.required)
        return replace(self, forbidden=self.forbidden | both_ways) if pairs else self

    def among(self, nodes: np.ndarray) -> "Constraints":
        """Renumbered so that `nodes[i]` becomes i."""
        new = {old: i for i, old in enumerate(nodes.tolist())}
        return Constraints(
            self.tier[nodes],
            self.closed_tiers,
            {(new[i], new[j]) for i, j in self.forbidden if i in new and j in new},
            sorted((new[i], new[j]) for i, j in self.required),
        )


def _check_consistent(constraints: Constraints, names: Sequence[Hashable]) -> None:
    within_step = [*constraints.required, *((i, j) for i, j, lag in constraints.required_at if not lag)]
    for cause, effect, lag in [*((i, j, -1) for i, j in constraints.required), *constraints.required_at]:
        if constraints.forbids_at(cause, effect, lag):
            raise InputError(
                f"The knowledge contradicts itself: {names[cause]!r} -> {names[effect]!r} is required, "
                "but forbidden or against the tiers. Remove one of the two."
            )
    children = adjacency_lists(len(names), within_step)
    below_a_cycle = set(range(len(names))).difference(topological_order(children))
    if cycle := [node for node in sorted(below_a_cycle) if node in distances_from(children, children[node])]:
        listed = ", ".join(repr(names[i]) for i in cycle)
        raise InputError(f"The knowledge contradicts itself: required edges form a cycle through {listed}. Remove one.")
