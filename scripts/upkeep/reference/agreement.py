"""Sets the baselines that stand in for the paper's against their originals, on random graphs."""

import logging
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from baselines.adapters.columns import usable
from baselines.protocol import Context
from datagen import simulate
from datagen.spec import Dataset
from experiments.config.methods import resolve
from glide.graph import Graph
from glide.metrics import score

Fit = Callable[[Dataset], Graph]

_CUTOFF = 0.001  # of CAM pruning
# One additive model for each node, with ten basis functions for each candidate, as CAM's own pruning has.
_MGCV = """
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
for (node in 2:ncol(table)) {
  terms <- paste0("s(", names(table)[1:(node - 1)], ", k = 10)", collapse = " + ")
  model <- mgcv::gam(as.formula(paste(names(table)[node], "~", terms)), data = table)
  cat(summary(model)$s.pv, "\\n")
}
"""


class Pairing(NamedTuple):
    ours: Fit
    original: Fit
    original_name: str
    mechanism: str
    nodes: int
    rows: int
    graphs: int  # in the full comparison


class Agreement(NamedTuple):
    graphs: int
    identical: int
    same_pairs: float  # the share of the pairs that either joins which both join
    same_marks: float  # and which both join in the same way
    our_shd: float
    original_shd: float


def _method(name: str, data: Dataset, **parameters: Any) -> Graph:
    (config,) = resolve([name], {}, {name: parameters} if parameters else {}, None)
    method = config.load()
    return method.fit(data.table, method.parameters(**config.parameters), Context())


def _with_ties_by_position(name: str, data: Dataset) -> Graph:
    """Of two orientations that conflict, the first in the order of the columns then wins, as in causal-learn."""
    import andrey

    with andrey.config(tie_break="position"):
        return _method(name, data)


@contextmanager
def _contained() -> Iterator[None]:
    """gCastle logs each round, needs double precision as torch's default, and draws from its generator."""
    import torch

    dtype, level = torch.get_default_dtype(), logging.root.manager.disable
    logging.disable(logging.INFO)
    try:
        with warnings.catch_warnings(action="ignore"), torch.random.fork_rng([]):
            torch.manual_seed(0)
            torch.set_default_dtype(torch.float64)
            yield
    finally:
        torch.set_default_dtype(dtype)
        logging.disable(level)


def _gcastle(name: str, data: Dataset) -> Graph:
    """Its defaults are the papers' settings, and so ours."""
    columns = usable(data.table)
    with _contained():
        from castle import algorithms

        model = getattr(algorithms, name)()
        model.learn(columns.matrix - columns.matrix.mean(axis=0))
    return columns.from_adjacency(np.asarray(model.causal_matrix))


def _true_order(data: Dataset) -> list[int]:
    """Both prunings get it, so that they alone are compared."""
    return data.truth.causal_order()


def _our_pruning(data: Dataset) -> Graph:
    from baselines.numerics.pruning import prune_order

    return Graph.from_adjacency(data.truth.names, prune_order(data.table.to_numpy(), _true_order(data), _CUTOFF, "cpu"))


def _mgcv_pruning(data: Dataset) -> Graph:
    order = _true_order(data)
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(data.table.to_numpy()[:, order]).add_prefix("x").to_csv(Path(folder, "table.csv"), index=False)
        Path(folder, "prune.R").write_text(_MGCV)
        printed = subprocess.check_output(["Rscript", "prune.R", "table.csv"], cwd=folder, text=True)
    p_values = enumerate(map(str.split, printed.splitlines()), start=1)
    arrows = [(order[i], order[j]) for j, line in p_values for i, text in enumerate(line) if float(text) < _CUTOFF]
    return Graph.from_arrows(data.truth.names, arrows)


def _of_causal_learn(name: str, mechanism: str) -> dict[str, Pairing]:
    original, title = partial(_method, name, backend="causal_learn"), f"{name.upper()}, {mechanism}"
    pairing = Pairing(partial(_method, name), original, "causal-learn", mechanism, 15, 2000, 100)
    return {title: pairing, f"{title}, ties by position": pairing._replace(ours=partial(_with_ties_by_position, name))}


PAIRINGS = {
    **_of_causal_learn("pc", "linear"),
    **_of_causal_learn("pc", "categorical"),
    **_of_causal_learn("fci", "linear"),
    "GIES, linear": Pairing(
        partial(_method, "gies"), partial(_method, "gies", backend="gies"), "gies", "linear", 10, 2000, 100
    ),
    "NOTEARS, linear": Pairing(
        partial(_method, "notears"), partial(_gcastle, "Notears"), "gCastle", "linear", 10, 1000, 15
    ),
    "MLP-NOTEARS, non-linear": Pairing(
        partial(_method, "notears_mlp"), partial(_gcastle, "NotearsNonlinear"), "gCastle", "nonlinear", 6, 500, 5
    ),
    "CAM pruning, sine": Pairing(_our_pruning, _mgcv_pruning, "mgcv", "sine", 10, 1000, 30),
}


def measure(pairing: Pairing, seeds: range) -> Agreement:
    """On Erdős-Rényi graphs with one and a half edges for each node."""
    counts = []
    for seed in seeds:
        data = simulate("er", pairing.mechanism, pairing.nodes, 3 * pairing.nodes // 2, pairing.rows, seed)
        graphs = pairing.ours(data), pairing.original(data)
        mine, theirs = ({frozenset(edge[:2]): edge for edge in graph.edges} for graph in graphs)
        shared = mine.keys() & theirs.keys()
        same = sum(mine[pair] == theirs[pair] for pair in shared)
        errors = [score(data.truth, graph)["shd"] for graph in graphs]
        counts.append([mine == theirs, len(mine | theirs), len(shared), same, *errors])
    identical, joined, shared_pairs, same_marks, *errors = np.sum(np.array(counts, dtype=float), axis=0).tolist()
    shares = shared_pairs / max(joined, 1), same_marks / max(joined, 1)
    return Agreement(len(seeds), int(identical), *shares, errors[0] / len(seeds), errors[1] / len(seeds))


def agreement_rows() -> Iterator[list[str]]:
    """The table of the docs."""
    yield ["Ours", "Original", "Nodes", "Identical graphs", "Same edges", "Same marks", "Our SHD", "Their SHD"]
    for name, pairing in PAIRINGS.items():
        found = measure(pairing, range(pairing.graphs))
        shares = (f"{share:.1%}" for share in (found.same_pairs, found.same_marks))
        errors = (f"{value:.1f}" for value in (found.our_shd, found.original_shd))
        yield [
            name,
            pairing.original_name,
            str(pairing.nodes),
            f"{found.identical} of {found.graphs}",
            *shares,
            *errors,
        ]
