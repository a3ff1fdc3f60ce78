"""MIIC (Verny, Sella, Affeldt, Singh and Isambert 2017) from pyAgrum, for categories. It is not in the paper."""

from dataclasses import dataclass

import pandas as pd

from baselines.adapters.columns import usable
from baselines.protocol import Context, Method
from glide.graph import DIRECTED, UNDIRECTED, Graph
from glide.runtime.checks import check_choice

_CORRECTIONS = {"nml": "useNMLCorrection", "mdl": "useMDLCorrection"}


@dataclass(frozen=True)
class Parameters:
    correction: str  # what is taken off the mutual information for the size of a table
    complete: bool  # whether the library directs the edges that its tests leave open; the class of that DAG is returned

    def __post_init__(self) -> None:
        check_choice("correction", self.correction, tuple(_CORRECTIONS))
        check_choice("complete", self.complete, (True, False))


def fit(table: pd.DataFrame, parameters: Parameters, context: Context) -> Graph:
    import pyagrum

    data = usable(table)
    if len(data.kept) < 2:
        return data.from_edges([])
    # The library passes the table through a CSV file, so it gets plain names and codes.
    learner = pyagrum.BNLearner(pd.DataFrame(data.matrix.astype(int)).add_prefix("x"))
    learner.setNumberOfThreads(context.threads)
    learner.useMIIC()
    getattr(learner, _CORRECTIONS[parameters.correction])()
    if parameters.complete:
        return data.from_edges(Graph.from_arrows(data.kept, learner.learnDAG().arcs()).cpdag().edges)
    found = learner.learnPDAG()
    return data.from_edges(
        [*((*arc, DIRECTED) for arc in found.arcs()), *((*edge, UNDIRECTED) for edge in found.edges())]
    )


METHOD = Method(fit, "cpdag", Parameters, data=("categorical",), requires=("pyagrum",))
