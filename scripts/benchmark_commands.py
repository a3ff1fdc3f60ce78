"""The suites of benchmark.py that time every command and public function as a user meets it, each in a new process."""

import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import chdir
from pathlib import Path

import numpy as np

from experiments.output.remembering import folder_of_results
from experiments.render.table import Cell, Table

from benchmark_waiting import COMMAND, IMPORTS, seconds_and_megabytes, write_chain

_FUNCTIONS = """
import time
import numpy as np

def learn(table):
    time.sleep(0.01)
    return np.triu(table.corr().abs().to_numpy() > 0.5, 1)

def simulate(nodes, rows, seed):
    return np.random.default_rng(seed).normal(size=(rows, nodes)).cumsum(axis=1), np.eye(nodes, k=1)

def shared(truth, found):
    return (truth * found).sum().sum()
"""
_TINY = "grid.nodes=[8] grid.rows=[300] grid.mechanism=[linear] methods=[varsort,empty] metrics=[shd] first_seed=900"


def _first(command: Sequence[str], **environment: str) -> np.ndarray:
    """With nothing drawn before. The kernels stay compiled."""
    shutil.rmtree(str(folder_of_results()), ignore_errors=True)
    return seconds_and_megabytes(list(command), 1, **environment)


def _glide_bench(words: str) -> list[str]:
    return [COMMAND, *words.split()]


def waits() -> Table:
    """Each wait with its target, as multiples of the imports."""
    imports, rows = seconds_and_megabytes(IMPORTS, 5)[0], []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("mine.py").write_text(_FUNCTIONS)

        def add(name: str, target: str, first: np.ndarray, again: np.ndarray) -> None:
            figures = f"{first[0] / imports:.1f}", f"{again[0] / imports:.1f}", target, f"{first[1]:.0f}"
            rows.append([Cell(text) for text in (name, *figures)])

        for words, target in (("rank", 3), ("paper", 6), ("paper table2", 2), ("report reference", 40)):
            command = _glide_bench(words)
            add(f"`{words}`", str(target), _first(command), seconds_and_megabytes(command, 1))
        first = _first(command := _glide_bench("rank mine.py:learn tracks=[linear] out=mine"))
        Path("mine.py").write_text(_FUNCTIONS.replace("0.5", "0.4"))
        add(
            "`rank` of a 0.01 s method on one track, and again after an edit",
            "5",
            first,
            seconds_and_megabytes(command, 1),
        )
        command, empty = _glide_bench(f"discover {write_chain(Path('t.csv'), 500, 4)}"), {"NUMBA_CACHE_DIR": folder}
        first, again = (seconds_and_megabytes(command, repeats, **empty) for repeats in (1, 3))
        add("`discover` of 500 × 4, first with no kernel compiled", "10, then 1.3", first, again)
    header = ["Command", f"First time ÷ the imports ({imports:.2f} s)", "Again", "Target", "Peak MB"]
    return Table("waits", "waits", header, rows)


def _python(statement: str) -> list[str]:
    return [sys.executable, "-c", f"import pandas, glide; table = pandas.read_csv('table.csv'); {statement}"]


def _inputs(size: int) -> None:
    """In the working directory. `size` multiplies the rows and the edges."""
    Path("mine.py").write_text(_FUNCTIONS)
    write_chain(Path("table.csv"), 5000 * size, 12)
    Path("graph.csv").write_text("cause,effect\n" + "".join(f"x{i},x{i + 1}\n" for i in range(11)))
    rng, nodes = np.random.default_rng(900), 400 * size
    for name in ("true", "found"):
        pairs = {tuple(sorted(rng.choice(nodes, 2, replace=False))) for _ in range(2 * nodes)}
        lines = [f"n{i},n{j}\n" for i, j in sorted(pairs | {(i, i + 1) for i in range(nodes - 1)})]
        Path(f"{name}.csv").write_text("cause,effect\n" + "".join(lines))


def _steps(size: int) -> dict[str, list[str]]:
    """By what each does, with what grows. Later ones read the folder that `run` writes."""
    own = "run experiment=own methods=[varsort] seeds=2 grid.dataset=[table.csv]"
    metric = "metrics=[shared] metric.shared.function=mine.py:shared"
    rows = f"grid.rows={5000 * size}"
    commands = {
        "`--help`": "--help",
        "`list`": "list",
        "`warm`, when all is compiled": "warm",
        "`run` (seeds)": f"run experiment=demo {_TINY} seeds={10 * size} out=runs",
        "`report` (runs)": "report runs",
        "`compare` (runs)": "compare runs runs",
        "`verify` (runs)": "verify runs",
        "`graphs` (runs)": "graphs runs --pictures 2",
        "`run` that adds a metric (runs)": f"run experiment=demo {_TINY} seeds={10 * size} out=runs {metric}",
        "`run` on a simulator (seeds)": f"run experiment=own {_TINY} grid.dataset=[mine.py:simulate] seeds={5 * size}",
        "`run` without a truth (rows)": f"{own} out=own",
        "`run` with `fitted` (rows)": f"{own} grid.graph=[graph.csv] grid.mechanism=[fitted] out=fitted",
        "`generate` (rows)": f"generate experiment=own grid.graph=[graph.csv] grid.mechanism=gp {rows}",
        "`paper --as-published`": "paper --as-published",
        "`rank` of a function on one track": "rank mine.py:learn tracks=[linear] out=entry",
        "`rank` with `entries` and `rank_by`": "rank entries=[entry] rank_by=f1 tracks=[linear] out=board",
        "`score` (edges)": "score true.csv found.csv",
        "`discover` (rows)": "discover table.csv",
        "`discover --out` (rows)": "discover table.csv --out found",
        "`summarize` (rows)": "summarize table.csv --out site.json",
    }
    statements = {
        "`GLIDE().fit` (rows)": "glide.GLIDE().fit(table)",
        "`GLIDEPlus().fit` (rows)": "glide.GLIDEPlus().fit(table)",
        "`bootstrap`, 5 times (rows)": "glide.bootstrap(glide.GLIDEPlus(), table, 5)",
        "`summarize` in Python (rows)": "glide.summarize(table)",
        "`simulate` (rows)": f"import datagen; datagen.simulate(nodes=50, edges=100, rows={5000 * size})",
        "`evaluate` (edges)": "glide.evaluate('true.csv', 'found.csv')",
    }
    makers: list[tuple[dict[str, str], Callable[[str], list[str]]]] = [(commands, _glide_bench), (statements, _python)]
    return {name: make(words) for listed, make in makers for name, words in listed.items()}


def commands() -> Table:
    """On a small input and on one of ten times the size, against the imports."""
    imports, costs = seconds_and_megabytes(IMPORTS, 5)[0], dict[str, list[np.ndarray]]()
    for size in (1, 10):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            _inputs(size)
            for name, command in _steps(size).items():
                if size == 1 or "(" in name:
                    costs.setdefault(name, []).append(_first(command))
    rows = []
    for name, (small, *large) in costs.items():
        growth = [f"{factor:.1f}" for factor in large[0] / small] if large else ["", ""]
        rows.append([Cell(text) for text in (name, f"{small[0] / imports:.1f}", f"{small[1]:.0f}", *growth)])
    header = [
        "Command (what grows)",
        f"÷ the imports ({imports:.2f} s)",
        "Peak MB",
        "Time at 10 times the size",
        "Memory",
    ]
    return Table("commands", "commands", header, rows)
