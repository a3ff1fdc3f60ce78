"""The suites of benchmark.py that time what surrounds a fit: reading a file, starting, and watching workers."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import glide
from experiments.config.loading import load
from experiments.render.table import Cell, Table
from experiments.running.ledger import Ledger
from experiments.running.plan import plan
from experiments.running.resources import Resources
from experiments.running.workers.supervisor import execute
from experiments.store.folder import Store

COMMAND = str(Path(sys.executable).with_name("glide-bench"))
# The peak of a child counts that of its parent at the fork, so a small process in between does the measuring.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter(); "
    "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)"
)


def _seconds_and_megabytes(command: list[str], repeats: int = 3, **environment: str) -> np.ndarray:
    """The least of a few runs, each in a new process."""
    measure = [sys.executable, "-c", _MEASURE, *command]
    printed = (subprocess.check_output(measure, env=os.environ | environment, text=True) for _ in range(repeats))
    return np.array([text.split() for text in printed], dtype=float).min(axis=0)


def _write_chain(path: Path, rows: int, columns: int) -> str:
    import pyarrow.csv

    table = pd.DataFrame(np.random.default_rng(0).normal(size=(rows, columns)).cumsum(axis=1)).add_prefix("x")
    pyarrow.csv.write_csv(pyarrow.Table.from_pandas(table), path)
    return str(path)


def reading() -> Table:
    """What a large file adds to each program's time. The method `empty` reads and checks, and fits nothing."""
    programs = {
        "pandas.read_csv": [sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])"],
        "discover --method empty": [COMMAND, "discover", "--method", "empty"],
        "discover": [COMMAND, "discover"],
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small = _write_chain(Path(folder, "small.csv"), 50, 4)
        idle = {name: _seconds_and_megabytes([*command, small])[0] for name, command in programs.items()}
        for megabytes in (100, 200):
            file = _write_chain(Path(folder, "large.csv"), 1060 * megabytes, 50)
            costs = {
                name: _seconds_and_megabytes([*command, file], 2) - [idle[name], 0]
                for name, command in programs.items()
            }
            for name, cost in costs.items():
                ratio = cost / costs["pandas.read_csv"]
                figures = f"{cost[0]:.2f}", f"{ratio[0]:.1f}", f"{cost[1]:.0f}", f"{ratio[1]:.1f}"
                rows.append([Cell(text) for text in (f"{os.path.getsize(file) / 1e6:.0f} MB", name, *figures)])
    return Table("reading", "reading", ["File", "Program", "Seconds added", "÷ pandas", "Peak MB", "÷ pandas"], rows)


def cold_start() -> Table:
    imports = _seconds_and_megabytes([sys.executable, "-c", "import pandas, numba, scipy.stats, sklearn.base"])[0]
    with tempfile.TemporaryDirectory() as folder:
        gaussian, skewed = _write_chain(Path(folder, "gaussian.csv"), 500, 4), f"{folder}/skewed.csv"
        np.exp(pd.read_csv(gaussian) / 2).to_csv(skewed, index=False)
        steps = {
            "import pandas, numba, scipy.stats and sklearn.base": imports,
            "glide-bench --help": _seconds_and_megabytes([COMMAND, "--help"])[0],
        }
        for kind, file in (("Gaussian", gaussian), ("skewed", skewed)):
            for state, repeats in (("no compiled kernels", 1), ("kernels cached", 3)):
                cost = _seconds_and_megabytes([COMMAND, "discover", file], repeats, NUMBA_CACHE_DIR=f"{folder}/{kind}")
                steps[f"discover, {kind} table of 500 × 4, {state}"] = cost[0]
        shutil.copytree(Path(glide.__file__).parent, f"{folder}/second/glide", copy_function=shutil.copy)
        second = {"NUMBA_CACHE_DIR": f"{folder}/skewed", "PYTHONPATH": f"{folder}/second"}
        steps["the same, first from a second install"] = _seconds_and_megabytes(
            [COMMAND, "discover", skewed], 1, **second
        )[0]
    rows = [[Cell(name), Cell(f"{seconds:.2f}"), Cell(f"{seconds / imports:.2f}")] for name, seconds in steps.items()]
    return Table("cold", "start-up", ["In a new process", "Seconds", "÷ the imports"], rows)


def supervisor_loop(workers: int = 64) -> Table:
    """All workers sleep until the time limit. The loop is timed while all of them do, when the cores are free."""
    limit, settings = 2 * workers + 20, ["experiment=demo", "grid.nodes=4", "grid.mechanism=linear", "grid.rows=50"]
    with tempfile.TemporaryDirectory() as out:
        Path(out, "sleeper.py").write_text("import time\n\n\ndef sleep(table):\n    time.sleep(3600)\n")
        settings += ["methods=[sleeper]", f"method.sleeper.function={out}/sleeper.py:sleep", f"time_limit={limit}"]
        runs = plan(load([*settings, f"seeds={workers}"])[1])
        polls: list[float] = []
        longest_fit = [0.0]

        def on_poll(elapsed: dict[str, float]) -> None:
            polls.extend([time.perf_counter()] if len(elapsed) == workers else [])
            longest_fit[0] = max([*longest_fit, *elapsed.values()])

        statuses: list[str] = []
        execute(
            runs,
            Ledger(Store(Path(out)), ""),
            Resources(workers, 1, 0),
            lambda _, status: statuses.append(status),
            on_poll,
        )
    loops = np.diff(polls)
    figures = (
        f"{np.median(loops):.3f}",
        f"{loops.max():.3f}",
        f"{longest_fit[0] - limit:+.2f}",
        str(statuses.count("timeout")),
    )
    header = ["Seconds for a loop", "Longest", "Longest fit seen, less the limit", "Timeouts"]
    return Table(
        "supervisor", "supervisor", header, [[*map(Cell, figures)]], [f"{workers} workers; a loop waits 0.04 s."]
    )
