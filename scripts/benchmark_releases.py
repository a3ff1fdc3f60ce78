"""A method of this checkout beside the same method of another, on the same tables and one thread.

    git worktree add ../earlier COMMIT
    .venv/bin/python scripts/benchmark_releases.py ../earlier experiment=normal_er 'methods=[notears]' grid.nodes=500

The fits of the two take turns, case by case, so that both meet the same load.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from experiments.config.case_names import case_text
from experiments.config.loading import load
from experiments.running.plan import Run, plan

HERE = Path(__file__).resolve().parent.parent


def measure(checkout: Path, run: Run, settings: list[str]) -> pd.Series:
    case = {key: getattr(run.data, key) for key in ("dataset", "mechanism", "nodes", "edges", "rows")}
    only = [f"grid.{key}={value}" for key, value in case.items()] + [
        f"methods={run.method.name}",
        f"first_seed={run.seed}",
    ]
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-P", "-c", "from experiments.cli import main; main()", "run", *settings, *only]
        command += ["seeds=1", "n_jobs=1", "budget=paper", "shard=0/1", f"out={out}"]
        environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
        subprocess.run(command, cwd=out, env=environment, check=True, capture_output=True)
        return pd.read_csv(Path(out, "runs.csv")).iloc[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("earlier", type=Path, help="the other checkout")
    parser.add_argument("settings", nargs="+", help="as for `glide-bench run`; one seed by default")
    options = parser.parse_args()
    print("Method,Case,Seed,Earlier seconds,Seconds,Times as fast,Earlier SHD,SHD", flush=True)
    for run in plan(load(["seeds=1", *options.settings])[1]):
        before, now = (measure(checkout, run, options.settings) for checkout in (options.earlier, HERE))
        times = f"{before['seconds']:.0f},{now['seconds']:.0f},{before['seconds'] / now['seconds']:.1f}"
        print(f'{run.method.name},"{case_text(run.data)}",{run.seed},{times},{before["shd"]},{now["shd"]}', flush=True)


if __name__ == "__main__":
    main()
