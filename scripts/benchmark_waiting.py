"""The suites of benchmark.py that time what surrounds a fit: reading a file, and watching workers."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.config.loading import load
from experiments.render.table import Cell, Table
from experiments.running.ledger import Ledger
from experiments.running.plan import plan
from experiments.running.resources import Resources
from experiments.running.workers.supervisor import execute
from experiments.store.folder import Store

COMMAND = str(Path(sys.executable).with_name("glide-bench"))
IMPORTS = [sys.executable, "-c", "import pandas, numba, scipy.stats, sklearn.base"]
# The peak of a child counts that of its parent at the fork, so a small process in between does the measuring.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter(); "
    "subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)"
)


def seconds_and_megabytes(command: list[str], repeats: int = 3, **environment: str) -> np.ndarray:
    """The least of a few runs, each in a new process."""
    measure = [sys.executable, "-c", _MEASURE, *command]
    printed = (subprocess.check_output(measure, env=os.environ | environment, text=True) for _ in range(repeats))
    return np.array([text.split() for text in printed], dtype=float).min(axis=0)


def write_chain(path: Path, rows: int, columns: int) -> str:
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
        small = write_chain(Path(folder, "small.csv"), 50, 4)
        idle = {name: seconds_and_megabytes([*command, small])[0] for name, command in programs.items()}
        for megabytes in (100, 200):
            file = write_chain(Path(folder, "large.csv"), 1060 * megabytes, 50)
            costs = {
                name: seconds_and_megabytes([*command, file], 2) - [idle[name], 0] for name, command in programs.items()
            }
            for name, cost in costs.items():
                ratio = cost / costs["pandas.read_csv"]
                figures = f"{cost[0]:.2f}", f"{ratio[0]:.1f}", f"{cost[1]:.0f}", f"{ratio[1]:.1f}"
                rows.append([Cell(text) for text in (f"{os.path.getsize(file) / 1e6:.0f} MB", name, *figures)])
    return Table("reading", "reading", ["File", "Program", "Seconds added", "÷ pandas", "Peak MB", "÷ pandas"], rows)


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
