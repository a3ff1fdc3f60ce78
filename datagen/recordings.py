"""Ways in which people record a table. They change what is written down, and not what caused it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from datagen.mechanisms.noises import Rng
from datagen.spec import Dataset, Hidden
from glide.graph import Graph

OUTLIER_SHARE, OUTLIER_FACTOR = 0.002, 30
RESOLUTION = 0.2  # in standard deviations
MISSING_SHARE = 0.2
HIDDEN_SHARE = 0.1  # of the nodes

# From a standardised column to what is written down. Whole numbers have an integer dtype.
Writing = Callable[[np.ndarray, Rng], np.ndarray]


@dataclass(frozen=True)
class Recording:
    apply: Callable[[Dataset, Rng], Dataset]
    needs_numbers: bool = False


def _skewed(values: np.ndarray, rng: Rng) -> np.ndarray:
    return np.exp(rng.uniform(0.3, 1.2) * values)


def _with_outliers(values: np.ndarray, rng: Rng) -> np.ndarray:
    return np.where(rng.random(len(values)) < OUTLIER_SHARE, OUTLIER_FACTOR * values, values)


def _rounded(values: np.ndarray, rng: Rng) -> np.ndarray:
    return np.round(values / RESOLUTION) * RESOLUTION


def _likert(values: np.ndarray, rng: Rng) -> np.ndarray:
    """Answers from 1 to 5, with thresholds that differ from question to question."""
    thresholds = np.array([-1.2, -0.4, 0.4, 1.2]) + rng.uniform(-0.3, 0.3) + rng.uniform(-0.2, 0.2, 4)
    return np.digitize(values, thresholds) + 1


def _zero_inflated(values: np.ndarray, rng: Rng) -> np.ndarray:
    """A fifth to a half of the values lie below what can be detected, and are written as 0."""
    return np.maximum(values - np.quantile(values, rng.uniform(0.2, 0.5)), 0)


def _assorted(values: np.ndarray, rng: Rng) -> np.ndarray:
    ways = (lambda same, _: same, _skewed, _with_outliers, _rounded, _likert, _zero_inflated)
    return ways[rng.integers(len(ways))](values, rng)


def _of_numbers(writing: Writing) -> Recording:
    def written(column: pd.Series, rng: Rng) -> pd.Series:
        if isinstance(column.dtype, pd.CategoricalDtype) or column.nunique() < 2:
            return column
        present = column.dropna()
        values = writing(((present - present.mean()) / present.std(ddof=0)).to_numpy(), rng)
        return pd.Series(values, present.index).reindex(column.index)

    def apply(dataset: Dataset, rng: Rng) -> Dataset:
        table = pd.DataFrame({name: written(column, rng) for name, column in dataset.table.items()})
        return replace(dataset, table=table)

    return Recording(apply, needs_numbers=True)


def _missing_at_random(dataset: Dataset, rng: Rng) -> Dataset:
    return replace(dataset, table=dataset.table.mask(rng.random(dataset.table.shape) < MISSING_SHARE))


def _missing_dependent(dataset: Dataset, rng: Rng) -> Dataset:
    """Half of the columns stay whole. Each other one is more often missing where a whole one is high.

    That one is a neighbour in the graph if there is any, since only a related column biases what is left.
    """
    table, gaps = dataset.table, np.zeros(dataset.table.shape, dtype=bool)
    is_whole = rng.permutation(table.shape[1]) < (table.shape[1] + 1) // 2
    nodes = [dataset.truth.names.index(name) for name in table.columns]
    adjacency = dataset.truth.adjacency()[np.ix_(nodes, nodes)]
    for place in np.flatnonzero(~is_whole):
        is_near = is_whole & (adjacency[place] | adjacency[:, place]).astype(bool)
        cause = table.iloc[:, rng.choice(np.flatnonzero(is_near if is_near.any() else is_whole))]
        height = pd.Series(pd.factorize(cause, sort=True)[0]).rank(pct=True).to_numpy()
        gaps[:, place] = rng.random(len(table)) < 4 * MISSING_SHARE * expit(8 * (height - 0.7))
    return replace(dataset, table=table.mask(gaps))


def _hidden_causes(dataset: Dataset, rng: Rng) -> Dataset:
    """Some nodes with two children or more are not recorded. In the truth, their parents point to their children."""
    names, reach = dataset.truth.names, dataset.truth.adjacency().astype(bool)
    common_causes = rng.permutation(np.flatnonzero(reach.sum(axis=1) >= 2))
    hidden = common_causes[: max(1, round(HIDDEN_SHARE * len(names)))]
    for node in hidden:
        reach |= np.outer(reach[:, node], reach[node])
    np.fill_diagonal(reach, False)
    seen = np.setdiff1d(np.arange(len(names)), hidden)
    truth = Graph.from_adjacency([names[node] for node in seen], reach[np.ix_(seen, seen)])
    table = dataset.table.drop(columns=[names[node] for node in hidden], errors="ignore")
    targets = dataset.targets and {
        site: [name for name in own if name in table] for site, own in dataset.targets.items()
    }
    tiers, place = dataset.tiers and [dataset.tiers[node] for node in seen], np.argsort([*seen, *hidden]).tolist()
    is_simple = dataset.hidden is None and tiers is None and not dataset.truth.has_cycle()
    whole = Hidden([(place[i], place[j]) for i, j in dataset.truth.arrows], has_pag=True) if is_simple else None
    return Dataset(table, truth, dataset.sites, tiers, targets, whole)


def _stray_binary(dataset: Dataset, rng: Rng) -> Dataset:
    """One more column, of yes and no, that has nothing to do with the others."""
    name = "stray"
    while name in dataset.truth.names:
        name += "_"
    table = pd.concat([dataset.table, pd.Series(rng.integers(2, size=len(dataset.table)), name=name)], axis="columns")
    truth = Graph.from_edges([*dataset.truth.names, name], dataset.truth.edges)
    stray = len(dataset.truth.names)
    hidden = dataset.hidden and dataset.hidden._replace(
        arrows=[(i + (i >= stray), j + (j >= stray)) for i, j in dataset.hidden.arrows]
    )
    return Dataset(table, truth, dataset.sites, dataset.tiers and [*dataset.tiers, -1], dataset.targets, hidden)


RECORDINGS = {
    "plain": Recording(lambda dataset, rng: dataset),
    "skewed": _of_numbers(_skewed),
    "outliers": _of_numbers(_with_outliers),
    "rounded": _of_numbers(_rounded),
    "likert": _of_numbers(_likert),
    "zero_inflated": _of_numbers(_zero_inflated),
    "assorted": _of_numbers(_assorted),
    "missing": Recording(_missing_at_random),
    "missing_dependent": Recording(_missing_dependent),
    "hidden_causes": Recording(_hidden_causes),
    "stray_binary": Recording(_stray_binary, needs_numbers=True),
}
