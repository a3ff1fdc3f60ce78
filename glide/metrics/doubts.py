"""Signs that one of two graphs was meant otherwise than it was read. Each gives the start of a note, or None."""

from collections.abc import Mapping

from glide.files.named_graph import shifted_name
from glide.graph import Graph
from glide.metrics.comparison import directions
from glide.metrics.table import Value

# These only decide whether a note is printed.
_FEWEST_EDGES, _FAR_BETTER, _FAR_BELOW_CHANCE, _GOOD_F1 = 3, 4, 0.25, 0.7


def fits_better_turned(truth: Graph, found: Graph, source: object) -> str | None:
    true, one_way = (set(filter(None, directions(graph).values())) for graph in (truth, found))
    right, turned = len(one_way & true), len({arrow[::-1] for arrow in one_way} & true)
    fits_well = 2 * turned >= _GOOD_F1 * (len(true) + len(one_way))
    if turned < _FEWEST_EDGES or turned < _FAR_BETTER * right or not fits_well:
        return None
    return (
        f"{turned} arrows of {source} are the reverse of a true one, and {right} are right. In the matrices of LiNGAM "
        "and of pcalg's CPDAGs a column causes a row"
    )


def better_shift(truth: Graph, found: Graph) -> int:
    """What to add to the numbers in the found graph's names so that it fits far better, or else 0."""

    def true_pairs_found(step: int) -> int:
        place = {shifted_name(str(name), step): i for i, name in enumerate(found.names)}
        nodes = [place.get(str(name)) for name in truth.names]
        return sum(nodes[i] is not None and nodes[j] in adjacent[nodes[i] or 0] for i, j in true)

    true, adjacent = directions(truth), found.neighbours()
    shared = {step: true_pairs_found(step) for step in (0, 1, -1)}
    best = max(shared, key=shared.__getitem__)
    is_whole = shared[best] == len(true) == len(found.edges) > max(shared[0], 1)
    return best if is_whole or shared[best] >= max(_FEWEST_EDGES, 2 * shared[0]) else 0


def ranks_backwards(metrics: Mapping[str, Value], source: object) -> str | None:
    if (area := metrics.get("auroc")) is None or area > _FAR_BELOW_CHANCE:
        return None
    return f"In {source} the true edges have the low scores. If these are p-values, give 1 - p"
