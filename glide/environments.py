"""Stage 6b: environments, as subsets of the rows, and those on which each node is tested."""

from typing import NamedTuple

import numpy as np

from glide.basis import fill_strongest
from glide.priors import downsampling_rate, representative_priors
from glide.runtime import node_sets
from glide.runtime.compiling import kernel
from glide.runtime.node_sets import NodeSets
from glide.runtime.threads import Threads
from glide.settings import Settings
from glide.stats.counts import Counts, value_counts_of

MOST_BASIS_VARIABLES = 8  # for one node: those that it depends on most
_BLOCK_ROWS = 1024


class Environments(NamedTuple):
    """Rows that are in the same environments form a group, so that one pass over the rows counts for all of them."""

    group: np.ndarray  # of each row
    membership: np.ndarray  # (groups, environments), 0 or 1


class Shifts(NamedTuple):
    """A shift is one set of environments: the downsamples of one basis variable, or the sites."""

    environments: list[Environments]
    of_node: NodeSets  # the shifts on which each node is tested


def one_for_all(shift: Environments, nodes: int) -> Shifts:
    return Shifts([shift], node_sets.from_lists([[0]] * nodes))


def from_basis(
    counts: Counts, basis: np.ndarray, pairwise: np.ndarray, settings: Settings, seed: int, threads: Threads
) -> Shifts:
    nodes, rows = counts.codes.shape
    rng = np.random.default_rng(seed)
    if settings.environments == "single":
        [(values, keep)] = _sizes(counts, basis[-1:], settings.gamma ** (1 / len(basis)), settings, seed)
        return one_for_all(downsample_apart(values, keep, rng), nodes)

    strongest = np.full((nodes, MOST_BASIS_VARIABLES), -1)
    threads.over_ranges(lambda low, high: fill_strongest(pairwise, basis, low, high, strongest), nodes)
    shifted_for = node_sets.from_padded(strongest)
    used, shift_numbers = np.unique(shifted_for.members, return_inverse=True)
    shuffle, sizes = rng.permutation(rows), _sizes(counts, used, settings.gamma, settings, seed)
    made = threads.map_in_batches(lambda size: downsample(*size, shuffle), sizes)
    return Shifts(made, NodeSets(shifted_for.start, shift_numbers))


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
        keep |= dict(zip(alike, rows_to_keep(value_counts, priors), strict=True))
    if settings.shift:
        return [(counts.codes[variable], keep[variable]) for variable in variables]
    one_value = np.zeros(rows, dtype=np.uint8)
    return [(one_value, keep[variable].sum(axis=1, keepdims=True)) for variable in variables]


def rows_to_keep(value_counts: np.ndarray, priors: np.ndarray) -> np.ndarray:
    """Theorem 5: how many rows of each value (columns) the downsample for each prior (rows) has."""
    value_counts = value_counts[..., None, :]
    total = value_counts.sum(axis=-1, keepdims=True)
    rate = downsampling_rate(value_counts / total, priors)
    return np.minimum(np.rint(priors * total * rate[..., None]), value_counts).astype(np.int64)


def downsample(values: np.ndarray, keep: np.ndarray, shuffle: np.ndarray) -> Environments:
    """For each row of `keep`, that many rows of each value without replacement: the first ones in `shuffle`.

    One shuffle serves all environments. Each is still a uniform sample, and they differ by their priors, not by luck.
    """
    count, levels = keep.shape
    cuts = np.sort(keep, axis=0)
    # Group (v, s) holds the rows of value v whose rank lies below cut s and not below cut s - 1.
    membership = np.zeros((levels, count + 1, count), dtype=np.float32)
    membership[:, :count] = cuts.T[:, :, None] <= keep.T[:, None, :]
    return Environments(_group_by_rank(values, cuts, shuffle), membership.reshape(-1, count))


def downsample_apart(values: np.ndarray, keep: np.ndarray, rng: np.random.Generator) -> Environments:
    """As `downsample`, with a shuffle of its own for each environment."""
    parts = [downsample(values, sizes[None], rng.permutation(len(values))) for sizes in keep]
    inside = np.column_stack([part.membership[part.group, 0] for part in parts])
    return Environments(np.arange(len(values), dtype=np.uint32), inside)


def from_sites(sites: np.ndarray) -> Environments:
    return Environments(sites.astype(np.uint32), np.eye(int(sites.max()) + 1, dtype=np.float32))


@kernel
def _group_by_rank(values: np.ndarray, cuts: np.ndarray, shuffle: np.ndarray) -> np.ndarray:
    count, levels = cuts.shape
    seen, passed = np.zeros(levels, dtype=np.int64), np.zeros(levels, dtype=np.int64)
    group = np.empty(len(values), dtype=np.uint32)
    block = np.empty(_BLOCK_ROWS, dtype=np.uint32)
    # Reads and writes at random places get loops of their own, in which many can wait for memory at once.
    for low in range(0, len(shuffle), _BLOCK_ROWS):
        rows = shuffle[low : low + _BLOCK_ROWS]
        for i in range(len(rows)):
            block[i] = values[np.uint64(rows[i])]
        for i in range(len(rows)):
            value = block[i]
            while passed[value] < count and seen[value] >= cuts[np.uint64(passed[value]), value]:
                passed[value] += 1
            block[i] = value * (count + 1) + passed[value]
            seen[value] += 1
        for i in range(len(rows)):
            group[np.uint64(rows[i])] = block[i]
    return group


def without_targets(sites: np.ndarray, targets: np.ndarray) -> Shifts:
    """Each node is tested on the sites at which it is not a target, if there are two."""
    every = from_sites(sites)
    is_usual = ~targets.T | ((~targets).sum(axis=0) < 2)[:, None]
    patterns, of_node = np.unique(is_usual, axis=0, return_inverse=True)
    made = [Environments(every.group, every.membership * pattern.astype(np.float32)) for pattern in patterns]
    return Shifts(made, node_sets.from_lists([[pattern] for pattern in of_node.ravel().tolist()]))
