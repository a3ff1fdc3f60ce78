"""Stage 6c: which environments are made, and on which of them each node is tested."""

import numpy as np

from glide import environments, sets
from glide.basis import fill_strongest
from glide.counting import Counts, value_counts_of
from glide.environments import Environments
from glide.parallel import Threads
from glide.priors import representative_priors
from glide.sets import Sets
from glide.settings import Settings

MOST_BASIS_VARIABLES = 8  # for one node: those that it depends on most

# A family is the environments of one basis variable, or the sites; the sets say which families each node has.
Families = tuple[list[Environments], Sets]


def one_for_all(family: Environments, nodes: int) -> Families:
    return [family], sets.from_lists([[0]] * nodes)


def from_basis(
    counts: Counts, basis: np.ndarray, pairwise: np.ndarray, settings: Settings, seed: int, threads: Threads
) -> Families:
    nodes, rows = counts.codes.shape
    rng = np.random.default_rng(seed)
    if settings.environments == "single":
        [(values, keep)] = _sizes(counts, basis[-1:], settings.gamma ** (1 / len(basis)), settings, seed)
        return one_for_all(environments.downsample_apart(values, keep, rng), nodes)

    strongest = np.full((nodes, MOST_BASIS_VARIABLES), -1)
    threads.over_ranges(lambda low, high: fill_strongest(pairwise, basis, low, high, strongest), nodes)
    shifted_for = sets.from_padded(strongest)
    used, family = np.unique(shifted_for.members, return_inverse=True)
    shuffle, sizes = rng.permutation(rows), _sizes(counts, used, settings.gamma, settings, seed)
    made = threads.map_in_batches(lambda size: environments.downsample(*size, shuffle), sizes)
    return made, Sets(shifted_for.start, family)


def _sizes(
    counts: Counts, variables: np.ndarray, gamma: float, settings: Settings, seed: int
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each variable, its values and how many rows of each value its environments keep."""
    rows = counts.codes.shape[1]
    keep: dict[int, np.ndarray] = {}
    for levels in np.unique(counts.levels[variables]):
        alike = variables[counts.levels[variables] == levels].tolist()
        value_counts = np.array([value_counts_of(counts, variable) for variable in alike])
        priors = representative_priors(value_counts / rows, gamma, settings.n_priors, seed)
        keep |= dict(zip(alike, environments.rows_to_keep(value_counts, priors), strict=True))
    if settings.shift:
        return [(counts.codes[own], keep[own]) for own in variables]
    one_value = np.zeros(rows, dtype=np.uint8)
    return [(one_value, keep[own].sum(axis=1, keepdims=True)) for own in variables]
