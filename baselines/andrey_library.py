"""What PC, FCI and GIES share in calling andrey."""

import warnings
from typing import Any

from baselines.columns import Usable
from baselines.protocol import Context
from glide.errors import InputError
from glide.graph import Graph


def run_andrey(algorithm: str, data: Usable, context: Context, **options: Any) -> Graph:
    import andrey

    if len(data.kept) < 2:
        return data.from_edges([])
    with andrey.config(backend="numpy", num_workers=context.threads), warnings.catch_warnings(action="ignore"):
        found = getattr(andrey, algorithm)(data.matrix, knowledge=_knowledge(data, context), **options)
    return data.from_marks(found.structure.to_numpy())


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
