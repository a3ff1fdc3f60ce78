"""The true PAG of a data set with hidden nodes."""

import numpy as np

from baselines.adapters.columns import edges_of_marks
from datagen.spec import Dataset
from glide.graph import Edge, Graph

MOST_NODES_FOR_PAG = 500  # the projection tests every pair


def true_pag(dataset: Dataset) -> tuple[Edge, ...] | None:
    size, hidden = len(dataset.truth.names), dataset.hidden
    if hidden is None or not hidden.has_pag or size > MOST_NODES_FOR_PAG:
        return None
    from andrey import GraphStructure
    from andrey.data.latent import marginal

    causes, effects = np.array(hidden.arrows, dtype=int).reshape(-1, 2).T
    marks = np.zeros((max([size - 1, *causes, *effects]) + 1,) * 2, dtype=np.int8)
    marks[causes, effects], marks[effects, causes] = 1, 2
    whole = GraphStructure.from_numpy(marks, kind="dag", node_types=(np.arange(len(marks)) >= size).astype(np.int8))
    return Graph.from_edges(dataset.truth.names, edges_of_marks(marginal(whole, "pag").to_numpy())).edges
