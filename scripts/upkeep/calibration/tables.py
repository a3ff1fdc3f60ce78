"""The tables on which the confidences are fitted, and the features and true answers of the edges found on each."""

import logging
import warnings
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from datagen.datasets import generate
from datagen.spec import Dataset, DataSpec
from experiments.config.grid import data_specs
from experiments.config.loading import load
from glide import GLIDEPlus
from glide.edge_tables import pairs_of
from glide.plus.verdict.confidence import feature_names

MEETS, BREAKS, REAL = "Simulated, assumptions met", "Simulated, assumptions broken", "Real"
NETWORKS, LONG, SERIES = "Networks of bnlearn", "The same, 200,000 rows", "Simulated series"
PAIRS = "Tübingen pairs"
_NETWORKS = "asia,child,alarm,insurance,water,hailfinder,hepar2,win95pts,mildew,barley,ecoli70,magic-niab"
_PLAIN = "experiment=demo grid.mechanism=[linear_standardized,gp,gp_additive,nonlinear_standardized,mixed,categorical]"
_SIMULATED = {
    MEETS: [
        "experiment=robustness grid.nodes=[20] grid.edges=[30] grid.rows=[400,2000,10000]",
        "experiment=robustness grid.nodes=[8] grid.edges=[10] grid.rows=[400,2000]",
        f"{_PLAIN} grid.nodes=[12,30] grid.edges_per_node=[1,1.5,2] grid.rows=[2000]",
        f"{_PLAIN} grid.nodes=[3,4,5] grid.edges_per_node=[0.7,1] grid.rows=[500,3000]",
        "experiment=demo grid.mechanism=[gp,sine,nonlinear] grid.nodes=[2] grid.edges=[1] grid.rows=[500,1000,3000]",
    ],
    LONG: [f"{_PLAIN} grid.nodes=[8,15] grid.edges_per_node=[1.5] grid.rows=[200000]"],
    NETWORKS: [f"experiment=outside cases=[{{dataset:[{_NETWORKS}],mechanism:[original]}}]"],
    BREAKS: ["experiment=hidden_causes grid.nodes=[8,20] grid.rows=[500,5000]"],
    SERIES: ["experiment=time_series grid.violation=[low_memory,high_memory]"],
}
_FIRST_SEED, _NUMBER_OF_PAIRS, _LAGS = 20_000, 99, 2


class Sample(NamedTuple):
    spec: DataSpec
    seed: int
    kind: str  # MEETS, BREAKS or REAL
    group: str  # the row of the printed table
    source: str  # the tables of one source are held out together
    lags: int = 0


def _specs(*settings: str) -> list[DataSpec]:
    return data_specs(load(list(settings))[0])


def simulated_samples(first_seed: int = _FIRST_SEED) -> Iterator[Sample]:
    """Kinds that share a seed share their graph and their chance errors, so each gets a seed of its own."""
    every = ((group, spec) for group, sweeps in _SIMULATED.items() for own in sweeps for spec in _specs(*own.split()))
    for seed, (group, spec) in enumerate(every, first_seed):
        is_broken = spec.recording == "hidden_causes" or (group == BREAKS and spec.violation != "control")
        kind = BREAKS if is_broken else MEETS
        yield Sample(
            spec, seed, kind, kind if group in (MEETS, BREAKS) else group, str(seed), _LAGS * (group == SERIES)
        )


def real_samples(folders: Sequence[Path]) -> Iterator[Sample]:
    """Each folder is a group. The tables of one whose name ends in `series` are fitted with lags."""
    pairs = _specs("experiment=outside")[-1]
    yield from (Sample(pairs, seed, REAL, PAIRS, f"pairs {seed // 10}") for seed in range(_NUMBER_OF_PAIRS))
    yield from (
        Sample(spec, 0, REAL, "Real systems", "sachs") for spec in _specs("experiment=suite", "tracks=[measured]")
    )
    for folder in folders:
        group, lags = folder.name.replace("_", " ").capitalize(), _LAGS * folder.name.endswith("series")
        for spec in _specs("experiment=own", f"grid.dataset=['{folder}']"):
            yield Sample(spec, 0, REAL, group, spec.dataset.split(".")[0].split("_")[0], lags)


def _number_of(sample: Sample) -> int:
    """The folds of the cross-validation follow from it, so the fields that DataSpec gains must not change it."""
    settings = repr(sample.spec).partition(", origin=")[0]
    return zlib.crc32(f"({settings}), {sample.seed})".encode())


def labelled_edges(sample: Sample) -> pd.DataFrame:
    """A row for each edge that GLIDE+ finds. It names no column, so it can be stored for any table."""
    logging.disable()
    data = generate(sample.spec, sample.seed)
    with warnings.catch_warnings(action="ignore"):
        edges = GLIDEPlus(lags=sample.lags, n_jobs=1).fit(data.table).edge_table_
    logging.disable(logging.NOTSET)
    edges = edges[(edges["cause"] != edges["effect"]) & np.isfinite(edges["gain"])]
    is_open = (edges["cannot_show"] == "") & (edges["lag"] == 0)
    described = {"kind": sample.kind, "group": sample.group, "source": sample.source, "rows": len(data.table)}
    described["table"] = _number_of(sample)
    answers = _answers(edges, data)
    if sample.group == PAIRS:  # they were chosen for having an edge, so they say nothing on false ones
        answers["is_real"] = [np.nan] * len(edges)
    return edges[feature_names()].astype("float32").assign(is_open=is_open, **answers, **described)


def _answers(edges: pd.DataFrame, data: Dataset) -> dict[str, list[float]]:
    """Whether each edge `is_real` and, if so, `is_right`. Tiers give only the latter, and only between two tiers."""
    place, tiers, true = {name: i for i, name in enumerate(data.truth.names)}, data.tiers, set(data.truth.arrows)
    compelled = set(data.truth.cpdag().arrows if data.truth.is_dag() and data.lagged is None else ())
    answers: dict[str, list[float]] = {"is_real": [], "is_right": [], "share_of_compelled": []}
    for (cause, effect), lag in zip(pairs_of(edges), edges["lag"], strict=True):
        i, j = place[cause], place[effect]
        forward, backward = (i, j) in true, (j, i) in true and not lag
        if data.lagged is not None:
            forward, backward = (i, j, lag) in data.lagged, (j, i, 0) in data.lagged and not lag
        is_real = np.nan if tiers else float(forward or backward)
        is_right = float(forward) if forward != backward else np.nan
        if tiers and tiers[i] != tiers[j] and min(tiers[i], tiers[j]) >= 0:
            is_right = float(tiers[i] < tiers[j])
        for name, value in zip(
            answers, (is_real, is_right, ((i, j) in compelled) / max(len(compelled), 1)), strict=True
        ):
            answers[name].append(value)
    return answers
