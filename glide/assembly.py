"""Stage 8: from each node's chosen parents to one DAG."""

from collections.abc import Sequence

import numpy as np

from glide.candidates import ParentSet
from glide.graph import Pair


def choose_parents(
    candidates: Sequence[Sequence[ParentSet]], variances: Sequence[Sequence[float]], epsilon: float | None
) -> dict[Pair, float]:
    """The arrows into each node from its least varying candidate set, with that variance."""
    claims = {}
    for x, (offered, spread) in enumerate(zip(candidates, variances, strict=True)):
        if offered and (epsilon is None or min(spread) <= epsilon):
            claims.update({(parent, x): min(spread) for parent in offered[int(np.argmin(spread))]})
    return claims


def assemble(claims: dict[Pair, float], required: Sequence[Pair], size: int) -> list[Pair]:
    """Add arrows from the lowest variance up, except one that would close a cycle, whose weakest edge it is."""
    children: list[set[int]] = [set() for _ in range(size)]
    for cause, effect in [*required, *sorted(claims, key=lambda arrow: (claims[arrow], arrow))]:
        if not _reaches(children, effect, cause):
            children[cause].add(effect)
    return [(cause, effect) for cause in range(size) for effect in sorted(children[cause])]


def _reaches(children: list[set[int]], start: int, goal: int) -> bool:
    seen, frontier = {start}, [start]
    while frontier and goal not in seen:
        fresh = children[frontier.pop()] - seen
        seen |= fresh
        frontier.extend(fresh)
    return goal in seen
