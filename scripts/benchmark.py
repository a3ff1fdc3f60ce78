"""Speed as a ratio to a peer, on the same data in one go: .venv/bin/python scripts/benchmark.py [SUITE ...]

Suites: continuous, wide, categorical, threads, cold (all by default). The first three run fits one after another, warm,
in the harness's own workers, on one thread and then on all. pyAgrum comes with the extra [benchmark].
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import glide
from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments.methods.estimator import load_kernels
from experiments.report.formats import to_markdown
from experiments.report.tables import Cell, Table
from experiments.running.resources import usable_cores

COMMAND = str(Path(sys.executable).with_name("glide-bench"))
PEERS = [
    f"method.ges.function={Path(__file__).resolve()}:andrey_ges",
    "method.ges.returns=cpdag",
    "method.ges.requires=[andrey]",
    f"method.hill_climbing.function={Path(__file__).resolve()}:pyagrum_hill_climbing",
    "method.hill_climbing.requires=[pyagrum]",
]
# The peer that times are divided by, and the settings of each sweep.
SUITES = {
    "continuous": (
        "flop",
        [
            "experiment=extreme_er grid.mechanism=linear grid.edges=[500,1000] methods=[glide,glide_plus,flop,pc,ges]",
            "experiment=extreme_er grid.mechanism=nonlinear grid.edges=500 methods=[glide,glide_plus,flop]",
        ],
    ),
    "wide": ("flop", ["experiment=normal_er grid.mechanism=linear grid.nodes=2000 methods=[glide,glide_plus,flop]"]),
    "categorical": (
        "pc",
        ["experiment=bnlearn grid.dataset=[alarm,munin] methods=[glide,glide_plus,pc,hill_climbing]"],
    ),
}


def andrey_ges(table: pd.DataFrame, threads: int) -> np.ndarray:
    import andrey

    with andrey.config(backend="numpy", num_workers=threads):
        marks = andrey.ges(table.to_numpy(), score_func="local_score_BIC", lambda_value=2.0).structure.to_numpy()
    return marks == 1  # a tail at the row


def pyagrum_hill_climbing(table: pd.DataFrame, threads: int) -> pd.DataFrame:
    import pyagrum

    learner = pyagrum.BNLearner(table.loc[:, table.nunique() > 1].astype(int))
    learner.setNumberOfThreads(threads)
    learner.useGreedyHillClimbing()
    adjacency = pd.DataFrame(0, index=table.columns, columns=table.columns)
    for cause, effect in learner.learnDAG().arcs():
        adjacency.loc[learner.nameFromId(cause), learner.nameFromId(effect)] = 1
    return adjacency


def measure(settings: str, threads: int, options: argparse.Namespace) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as out:
        fixed = [f"n_jobs={threads}", f"threads={threads}", f"seeds={options.seeds}", f"time_limit={options.limit}"]
        command = [COMMAND, "run", *settings.split(), *PEERS, *fixed, "shard=0/1", f"out={out}"]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return pd.read_csv(Path(out, "summary.csv")).assign(threads=threads)


def compare(suite: str, options: argparse.Namespace) -> Table:
    peer, sweeps = SUITES[suite]
    thread_counts = sorted({1, usable_cores()})
    summary = pd.concat(measure(settings, threads, options) for settings in sweeps for threads in thread_counts)
    rows = []
    for (dataset, mechanism, nodes, edges, threads), case in summary.groupby(
        ["dataset", "mechanism", "nodes", "edges", "threads"]
    ):
        peer_seconds = case.set_index("method")["seconds"][peer]
        for row in case.itertuples():
            # A peer that timed out took at least the limit.
            ratio = (
                f"< {row.seconds / options.limit:.2g}"
                if np.isnan(peer_seconds)
                else f"{row.seconds / peer_seconds:.2g}"
            )
            figures = [f"{row.seconds:.2f}", ratio, f"{row.peak_memory_mb:.0f}", f"{row.shd:g}", f"{row.cpdag_shd:g}"]
            cells = [
                f"{dataset} {mechanism} {nodes}/{edges}",
                threads,
                row.method,
                *(figures if row.seeds else [row.status, *"----"]),
            ]
            rows.append([Cell(str(cell)) for cell in cells])
    header = ["Case", "Threads", "Method", "Seconds", f"÷ {peer}", "Peak MB", "SHD", "CPDAG SHD"]
    return Table(suite, suite, header, rows, [f"Seeds: {options.seeds}. Limit: {options.limit} s."])


def thread_gain(repeats: int = 5) -> Table:
    """One thread and all take turns in one process, so that both meet the same load."""
    table, cores, rows = generate(DataSpec("er", "linear", 2000, 2000), seed=0).table, usable_cores(), []
    for name in ("GLIDE", "GLIDEPlus"):
        load_kernels(name)
        seconds, graphs = np.empty((repeats, 2)), set()
        for repeat, side in np.ndindex(seconds.shape):
            start = time.perf_counter()
            model = getattr(glide, name)(n_jobs=(1, cores)[side]).fit(table)
            seconds[repeat, side] = time.perf_counter() - start
            graphs.add(tuple(model.graph_.arrows))
        gains = seconds[:, 0] / seconds[:, 1]
        figures = [*np.median(seconds, axis=0), np.median(gains), gains.min(), gains.max()]
        rows.append([Cell(text) for text in (name, *(f"{figure:.2f}" for figure in figures), str(len(graphs) == 1))])
    header = ["Method", "Seconds, 1 thread", f"Seconds, {cores}", "Gain", "Least", "Most", "Same graph"]
    return Table("threads", "threads", header, rows, [f"Linear ER 2000/2000. Medians of {repeats} turns."])


def cold_start() -> Table:
    fit = [sys.executable, "-c", "from experiments.methods.estimator import load_kernels; load_kernels('GLIDEPlus')"]
    steps = {
        "--help": [COMMAND, "--help"],
        "list": [COMMAND, "list"],
        "first fit, compiling": fit,
        "first fit, cached": fit,
    }
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        for name, command in steps.items():
            start = time.perf_counter()
            subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True)
            rows.append([Cell(name), Cell(f"{time.perf_counter() - start:.2f}")])
    return Table("cold", "cold start", ["In a new process", "Seconds"], rows)


OTHER_SUITES = {"threads": thread_gain, "cold": cold_start}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=[*SUITES, *OTHER_SUITES])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--limit", type=int, default=600, help="seconds for a fit")
    options = parser.parse_args()
    for suite in set(options.suites) - {*SUITES, *OTHER_SUITES}:
        parser.error(f"unknown suite {suite}")
    for suite in options.suites:
        print(to_markdown(compare(suite, options) if suite in SUITES else OTHER_SUITES[suite]()), flush=True)


if __name__ == "__main__":
    main()
