"""What the methods that come from the library andrey share in calling it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from baselines.adapters.columns import Usable
from baselines.numerics.cliques import clique_extensions
from baselines.protocol import Context
from glide.errors import InputError
from glide.graph import Graph


def run_andrey(algorithm: str, data: Usable, context: Context, starts: int | None = None, **options: Any) -> Graph:
    """With `starts`, a search that takes a seed runs that many times, and the graph with the best score is kept."""
    import andrey

    if len(data.kept) < 2:
        return data.from_edges([])
    _replace_slow_parts(options.get("score_func"))
    run = partial(getattr(andrey, algorithm), knowledge=_knowledge(data, context), **options)
    with (
        andrey.config(backend="numpy", num_workers=context.threads),
        warnings.catch_warnings(action="ignore"),
        _naming_rounding(algorithm),
    ):
        if starts is None:
            found = run(data.matrix)
        else:
            # The first causal order comes from a hash of each column and not from the seed, so the rows are shuffled.
            rng = np.random.default_rng(context.seed)
            tries = (run(rng.permutation(data.matrix), seed=int(rng.integers(2**31))) for _ in range(starts))
            found = min(tries, key=lambda result: result.metadata["score"])
    graph, weights = data.from_marks(found.structure.to_numpy()), found.weighted_adjacency
    return graph if weights is None else replace(graph, scores=data.scores_of(weights))


def _replace_slow_parts(score: str | None) -> None:
    """By ones that give the same graphs. The library has no hooks for them, and its version is pinned."""
    from andrey.core import categorical
    from andrey.core.score import DISCRETE_SCORES
    from andrey.search import operators

    operators.clique_extensions = clique_extensions
    if score in DISCRETE_SCORES:  # the others need not wait for numba
        from baselines.numerics.family_counts import table_counts

        categorical.table_counts = table_counts


@contextmanager
def _naming_rounding(algorithm: str) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        if "did not lower the score" not in str(error):
            raise
        raise InputError(
            f"Some columns are so nearly collinear that rounding stops the search of {algorithm.upper()}. Use flop or "
            "glide_plus."
        ) from None


def _knowledge(data: Usable, context: Context) -> Any:
    import andrey

    if context.knowledge is None:
        return None
    constraints = context.knowledge.resolve(list(data.table.columns))
    place = {column: i for i, column in enumerate(data.kept)}
    for node in {node for edge in constraints.required for node in edge} - place.keys():
        raise InputError(
            f"This method sets {data.table.columns[node]!r} aside as constant or collinear, so it cannot give it a "
            "required edge. Use glide_plus."
        )
    return andrey.Knowledge(
        required=[(place[i], place[j]) for i, j in constraints.required],
        forbidden=[(place[i], place[j]) for i in place for j in place if i != j and constraints.forbids(i, j)],
    )
