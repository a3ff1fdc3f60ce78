"""Fits the confidences of GLIDE+ to the stored features, and checks them on sources that were held out.

    .venv/bin/python scripts/calibration.py [FOLDER…]

With folders, the features are first measured anew, on simulated tables and on the real ones in those. Each folder is a
row of the printed table, and holds tables with their truth or tiers as for `experiment=own`. The part of a file's name
before the first `_` is its source. It writes glide/plus/verdict/weights.json and results/reference/calibration.*.
"""

import argparse
import json
from pathlib import Path

import joblib
import pandas as pd

from experiments.store.folder import reference_folder
from glide.plus.verdict.confidence import WEIGHTS_FILE

from upkeep.calibration.fitting import fit_weights, held_out
from upkeep.calibration.reporting import figure_of, table_of
from upkeep.calibration.tables import labelled_edges, real_samples, simulated_samples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--n-jobs", type=int, default=-1)
    options, stored = parser.parse_args(), reference_folder() / "calibration.parquet"
    if options.folders:
        samples = [*simulated_samples(), *real_samples(options.folders)]
        tables = joblib.Parallel(options.n_jobs, verbose=1)(map(joblib.delayed(labelled_edges), samples))
        pd.concat(filter(len, tables), ignore_index=True).to_parquet(stored, compression="zstd")
    edges = pd.read_parquet(stored)
    figures = table_of(checked := held_out(edges))
    print(figures.to_string())
    figures.to_csv(stored.with_suffix(".csv"))
    figure_of(checked).savefig(stored.with_suffix(".png"), dpi=100)
    weights = {model: {name: round(own[name], 3) for name in own} for model, own in fit_weights(edges).items()}
    WEIGHTS_FILE.write_text(json.dumps(weights, indent=2) + "\n")


if __name__ == "__main__":
    main()
