"""Tables with their true graphs."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from datagen.spec import Dataset

__all__ = ["simulate"]


def simulate(
    dataset: str = "er",
    mechanism: str = "linear",
    nodes: int = 100,
    edges: int | None = None,
    rows: int | None = None,
    seed: int = 0,
    **settings: Any,
) -> "Dataset":
    """The very table that the harness gives its methods for this case and seed, as `.table`, with its `.truth`.

    Without `edges` there are as many as nodes, and a network brings its own sizes. Without `rows` there are 10,000, or
    all that were measured. `settings` are `standardize` and the other keys of an experiment's grid, such as `noise`.
    """
    from dataclasses import fields

    from datagen.datasets import generate
    from datagen.spec import DataSpec
    from glide.errors import unknown
    from glide.runtime.checks import check_number

    known = {field.name for field in fields(DataSpec)} - {"content", "path"}
    for key in settings.keys() - known:
        raise unknown("setting", key, known)
    check_number("seed", seed, 0, 2**32, whole=True)
    sizes = nodes, nodes if edges is None else edges, 0 if rows is None else rows
    return generate(DataSpec(str(dataset), mechanism, *sizes, **{"targets_per_site": 1} | settings), seed)
