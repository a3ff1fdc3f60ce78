"""Checks the confidences of GLIDE+, or fits them: .venv/bin/python scripts/calibration.py [--fit] [--out FIGURE]

The check runs on the tables of `experiment=robustness` that have no hidden causes. `--fit` takes other seeds and sizes
of the same kinds, and prints the weights for glide/evidence/confidence.py.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.linear_model import LogisticRegression

from datagen.datasets import generate
from experiments.config.grid import data_specs
from experiments.config.loading import load
from glide import GLIDEPlus, InputWarning
from glide.plus.verdict import confidence, table

BINS = np.array([0, 0.45, 0.55, 0.7, 0.85, 0.95, 0.99, 1])
TRAINING = ["grid.nodes=[30]", "grid.edges=[50,75]", "grid.rows=[400,3000]"]
# A false edge counts for this many in the fit. Too much confidence is the worse error, and real tables are harder.
WEIGHT_OF_FALSE_EDGE = 1.5


def judged_edges(settings: list[str], first_seed: int, seeds: int) -> Iterator[pd.DataFrame]:
    """Each fit's evidence, with the features behind it, whether each edge `is_real`, and whether it `is_right`."""
    # Kinds that share a seed share their graph and their chance errors, so each gets seeds of its own.
    for place, spec in enumerate(data_specs(load(["experiment=robustness", *settings])[0])):
        if spec.recording == "hidden_causes":
            continue
        for seed in range(first_seed + place * seeds, first_seed + (place + 1) * seeds):
            data = generate(spec, seed)
            with mock.patch.object(table, "confidences", wraps=confidence.confidences) as spy:
                model = GLIDEPlus(n_jobs=1, random_state=seed).fit(data.table)
            judged, strength, _ = spy.call_args.args
            edges = pd.DataFrame(list(model._evidence), columns=["cause", "effect"]).merge(model.evidence_)
            true = {(data.truth.names[i], data.truth.names[j]) for i, j in data.truth.arrows}
            arrows = list(zip(edges["cause"], edges["effect"], strict=True))
            yield edges.assign(
                is_right=[arrow in true for arrow in arrows],
                is_real=[arrow in true or arrow[::-1] in true for arrow in arrows],
                of_edge=list(confidence.edge_features(judged, strength)),
                of_direction=list(confidence.direction_features(judged)),
            )


def fit_weights(edges: pd.DataFrame) -> None:
    real = edges[edges["is_real"]]
    for name, features, outcome, weight_of_error in (
        ("EDGE_WEIGHTS", edges["of_edge"], edges["is_real"], WEIGHT_OF_FALSE_EDGE),
        ("DIRECTION_WEIGHTS", real["of_direction"], real["is_right"], 1),
    ):
        model = LogisticRegression(C=10, fit_intercept=False, max_iter=500)
        weights = model.fit(np.stack(features), outcome, np.where(outcome, 1, weight_of_error)).coef_[0]
        print(f"{name} = np.array({weights.round(2).tolist()})")


def plot(edges: pd.DataFrame, out: Path) -> None:
    figure, real = Figure(figsize=(8, 4), layout="constrained"), edges[edges["is_real"]]
    panels = (
        ("Edges that are real", edges["edge_confidence"], edges["is_real"]),
        ("Directions of real edges that are right", real["direction_confidence"], real["is_right"]),
    )
    for panel, (title, stated, outcome) in zip(figure.subplots(1, 2), panels, strict=True):
        frame = pd.DataFrame({"stated": stated, "found": outcome}).groupby(pd.cut(stated, BINS), observed=True)
        bins = frame.mean().assign(edges=frame.size())
        print(title, bins.round(3), sep="\n")
        error = 2 * np.sqrt(bins["found"] * (1 - bins["found"]) / bins["edges"])
        panel.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        panel.errorbar(bins["stated"], bins["found"], error, fmt="o", markersize=4, color="#D55E00")
        panel.set(
            title=title, xlabel="Stated confidence", ylabel="Share, ± 2 standard errors", xlim=(0, 1.02), ylim=(0, 1.02)
        )
    figure.savefig(out, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fit", action="store_true")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--out", type=Path, default=Path("calibration.png"))
    options = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    if options.fit:
        fit_weights(pd.concat(judged_edges(TRAINING, 10_000, options.seeds), ignore_index=True))
    else:
        plot(pd.concat(judged_edges([], 2000, options.seeds), ignore_index=True), options.out)


if __name__ == "__main__":
    main()
