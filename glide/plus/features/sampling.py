"""A sample of a long table, for the score that passes over the rows for each set of parents."""

from dataclasses import replace

import numpy as np

from glide.preparation import Task
from glide.table import redundancy

# With more rows, the misfit of a regression and no longer chance sets how weak an edge can be found.
MOST_ROWS_FOR_CURVES = 30_000


def sampled(task: Task) -> Task:
    """The rows are sorted by site. Each site keeps its share of them, and one row at least."""
    table, rng = task.table, np.random.default_rng([task.seed, 4])
    sizes = np.array([table.rows]) if table.sites is None else np.bincount(table.sites)
    kept = 1 + (MOST_ROWS_FOR_CURVES - len(sizes)) * sizes // table.rows
    rows = [
        start + rng.permutation(size)[:count]
        for start, size, count in zip(sizes.cumsum() - sizes, sizes, kept, strict=True)
    ]
    sample = table.on_rows(np.sort(np.concatenate(rows)))
    redundant = redundancy.survey(sample.columns)  # a rare value may be gone, and leave a constant or a copy
    return replace(task, table=replace(sample, constant=redundant.constant, copy_of=redundant.copy_of))
