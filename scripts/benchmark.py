"""Speed as a ratio to a peer, on the same data in one go: .venv/bin/python scripts/benchmark.py [SUITE ...]

The suites flop, flop_sparse, xges, continuous, wide, search and categorical run fits one after another, warm, in the
harness's workers, on one thread and then on all. The others are alarms, growth, shapes, threads, summaries, reading,
waits, commands and supervisor.
pyAgrum, a peer in the suite categorical, comes with the extra [benchmark]. The suite agreement sets the baselines
against their originals, and needs the extra [test] and R with mgcv.
"""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import glide
from baselines.protocol import Context
from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments.config.methods import resolve
from experiments.methods.estimator import load_kernels
from experiments.output.atomic import write_atomically
from experiments.output.parallel import usable_cores
from experiments.render.formats import to_markdown
from experiments.render.table import Cell, Table
from glide.files.spreadsheet import to_csv
from glide.graph import Graph
from glide.metrics import score

from benchmark_commands import commands, waits
from benchmark_waiting import COMMAND, reading, supervisor_loop
from upkeep.reference.agreement import agreement_rows

HERE = Path(__file__).resolve()
SAVED = HERE.parent.parent / "results/reference/benchmarks"
# The settings of the peers that are defined in this file.
PEERS = {
    "ges": [f"function={HERE}:andrey_ges", "returns=cpdag", "requires=[andrey]"],
    "flop_20": ["base=flop", "restarts=20"],
    "pyagrum_climbing": [f"function={HERE}:pyagrum_hill_climbing", "requires=[pyagrum]"],
}
_FIRST_SEED_OF_ALARMS = 7000
_DENSE = "experiment=normal_er grid.mechanism=linear grid.rows=1500 standardize=true"
_DENSE_GRAPHS = [
    *(("scale_free", 50, 200), ("scale_free", 100, 200), ("scale_free_out", 60, 240)),
    *(("er", 25, 200), ("er", 50, 200), ("er", 100, 400)),
]
# The peer that times are divided by, and the settings of each sweep.
SUITES = {
    "xges": ("xges", ["experiment=extreme_er grid.edges=[500,1000] methods=[glide,glide_plus,xges]"]),
    "continuous": (
        "xges",
        [
            "experiment=extreme_er grid.mechanism=linear grid.edges=[500,1000] "
            "methods=[glide,glide_plus,xges,flop,flop_strong,pc,ges]",
            "experiment=extreme_er grid.mechanism=nonlinear grid.edges=500 methods=[glide,glide_plus,xges,flop]",
        ],
    ),
    "flop": (
        "flop_20",
        [
            *(
                f"{_DENSE} grid.dataset={graph} grid.nodes={nodes} grid.edges={edges} methods=[glide_plus,flop_20]"
                for graph, nodes, edges in _DENSE_GRAPHS
            ),
            f"{_DENSE} grid.dataset=scale_free grid.nodes=300 grid.edges=600 seeds=2 methods=[glide_plus,flop_20]",
        ],
    ),
    "flop_sparse": ("flop", [f"{_DENSE} grid.nodes=500 grid.edges=1000 methods=[glide_plus,flop]"]),
    "wide": ("flop", ["experiment=normal_er grid.mechanism=linear grid.nodes=2000 methods=[glide,glide_plus,flop]"]),
    "search": (
        "glide",
        [
            "experiment=categorical_er grid.nodes=[100,500] grid.edges_per_node=3 methods=[glide,glide_plus]",
            "experiment=bnlearn_true_tables grid.dataset=[andes,pathfinder] methods=[glide,glide_plus]",
        ],
    ),
    "categorical": (
        "pc",
        ["experiment=bnlearn grid.dataset=[alarm,munin] methods=[glide,glide_plus,pc,pyagrum_climbing]"],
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
    methods = settings.partition("methods=")[2].strip("[]").split(",")
    peers = [f"method.{name}.{setting}" for name in methods for setting in PEERS.get(name, [])]
    with tempfile.TemporaryDirectory() as out:
        fixed = [f"n_jobs={threads}", f"threads={threads}", f"seeds={options.seeds}", f"time_limit={options.limit}"]
        command = [COMMAND, "run", *fixed, *settings.split(), *peers, "shard=0/1", f"out={out}"]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return pd.read_csv(Path(out, "summary.csv")).assign(threads=threads)


def compare(suite: str, options: argparse.Namespace) -> Table:
    peer, sweeps = SUITES[suite]
    thread_counts = options.threads or sorted({1, usable_cores()})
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
        load_kernels(name, table)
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


def growth() -> Table:
    """Each pair of cases is set against its first."""
    mixed, wide = ("mixed", 15, 22), ("linear", 6000, 6000, 10_000)
    pairs = [
        [("glide_plus", *mixed, 20_000), ("glide_plus", *mixed, 200_000)],
        [("glide", *wide), ("glide_plus", *wide)],
    ]
    rows = []
    for pair, seeds in zip(pairs, (5, 1), strict=True):
        costs = []
        for method, mechanism, nodes, edges, size in pair:
            grid = f"grid.mechanism={mechanism} grid.nodes={nodes} grid.edges={edges} grid.rows={size}"
            options = argparse.Namespace(seeds=seeds, limit=900)
            found = measure(f"experiment=demo {grid} methods=[{method}]", 1, options).iloc[0]
            costs.append(found[["seconds", "peak_memory_mb"]].astype(float))
            figures = (*costs[-1][:1], *costs[-1] / costs[0], found["cpdag_shd"])
            texts = method, f"{mechanism}, {nodes:,} × {size:,}", *(f"{figure:,.1f}" for figure in figures)
            rows.append([Cell(text) for text in texts])
    header = ["Method", "Columns × rows", "Seconds", "Ratio", "Ratio of memory", "CPDAG SHD"]
    return Table("growth", "growth", header, rows, ["On one thread; the mixed table over 5 seeds."])


def shapes(seeds: int = 3) -> Table:
    """Regular graphs, in which a wrong order is far from the right one."""
    graphs = {
        "chain of 50": [(i, i + 1) for i in range(49)],
        "chain of 300": [(i, i + 1) for i in range(299)],
        "binary tree of 63": [((i - 1) // 2, i) for i in range(1, 63)],
        "star of 50": [(0, i) for i in range(1, 50)],
        "grid of 7 × 7": [*((i, i + 1) for i in range(49) if i % 7 < 6), *((i, i + 7) for i in range(42))],
    }
    methods, rows = resolve(["glide_plus", "xges", "flop_strong"], {}, {}, None), []
    for name, arrows in graphs.items():
        truth, errors = Graph.from_arrows(map(str, range(1 + max(map(max, arrows)))), arrows), []
        for seed in range(seeds):
            values = np.random.default_rng(seed).normal(size=(len(truth.names), 10_000))
            for cause, effect in sorted(arrows, key=lambda arrow: arrow[1]):
                values[effect] += 0.8 * values[cause]
            table = pd.DataFrame(values.T, columns=list(truth.names))
            found = (own.load().fit(table, own.load().parameters(**own.parameters), Context(seed)) for own in methods)
            errors.append([score(truth, graph)["cpdag_shd"] for graph in found])
        rows.append([Cell(name), *(Cell(f"{mean:.1f}") for mean in np.mean(np.array(errors, dtype=float), axis=0))])
    header = ["Graph", *(method.name for method in methods)]
    return Table("shapes", "shapes", header, rows, [f"Mean CPDAG SHD of {seeds} seeds; weights 0.8; 10,000 rows."])


def summaries() -> Table:
    data = generate(DataSpec("er", "linear", 500, 500, 20_000, 20, intervention="soft", targets_per_site=3), seed=0)
    load_kernels("GLIDEPlus", data.table, has_sites=True)
    given, rows = [glide.summarize(own) for _, own in data.table.groupby(data.sites)], []
    for name, arguments in (("summaries", {"X": given}), ("pooled rows", {"X": data.table, "sites": data.sites})):
        start = time.perf_counter()
        model = glide.GLIDEPlus(n_jobs=1).fit(**arguments)
        seconds, errors = time.perf_counter() - start, score(data.truth, model.graph_)
        rows.append([Cell(text) for text in (name, f"{seconds:.1f}", str(errors["shd"]), str(errors["cpdag_shd"]))])
    notes = ["Linear ER 500/500 at 20 sites of 1,000 rows, on one thread."]
    return Table("summaries", "summaries", ["GLIDE+ from", "Seconds", "SHD", "CPDAG SHD"], rows, notes)


def alarms(seeds: int = 20) -> Table:
    """How often GLIDE+ says that hidden causes explain a table better, and what looking for them costs."""
    linear = DataSpec("er", "linear_standardized", 30, 45, 2000)
    cases = {
        "None: linear, 50 nodes, 200 edges": DataSpec("er", "linear", 50, 200, 2000),
        "None: linear, 25 nodes, 200 edges": DataSpec("er", "linear", 25, 200, 2000),
        "None: the paper's non-linear data, 100 nodes, 200 edges": DataSpec("er", "nonlinear", 100, 200, 10_000),
        "None: Gaussian processes, 100 nodes, 200 edges": DataSpec("er", "gp", 100, 200, 5000),
        "None: mixed columns, 60 nodes, 120 edges": DataSpec("er", "mixed", 60, 120, 5000),
        "Two factors: linear, 30 nodes, 45 edges": replace(linear, violation="factors"),
        "Unlabelled batches: the same": replace(linear, violation="batches"),
        "Six causes of two or three columns: the same": replace(linear, violation="few_causes"),
    }
    rows = []
    for name, case in cases.items():
        load_kernels("GLIDEPlus", generate(case, 0).table)
        notes, looking, fitting = 0, 0.0, 0.0
        for seed in range(_FIRST_SEED_OF_ALARMS, _FIRST_SEED_OF_ALARMS + seeds):
            table = generate(case, seed).table
            start = time.perf_counter()
            model = glide.GLIDEPlus(n_jobs=1).fit(table)
            fitting += time.perf_counter() - start
            notes += bool(model.check_["factors"] or model.check_["hidden_pairs"])
            looking += model.stage_seconds_.get("hidden causes", 0)
        rows.append([Cell(text) for text in (name, f"{notes} of {seeds}", f"{looking / fitting:.0%}")])
    return Table("alarms", "alarms", ["Hidden causes and table", "Notes", "Share of the time"], rows)


def agreement() -> Table:
    header, *rows = agreement_rows()
    return Table("agreement", "agreement", header, [[Cell(text) for text in row] for row in rows])


OTHER_SUITES = {
    "agreement": agreement,
    "alarms": alarms,
    "growth": growth,
    "shapes": shapes,
    "threads": thread_gain,
    "summaries": summaries,
    "reading": reading,
    "waits": waits,
    "commands": commands,
    "supervisor": supervisor_loop,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=[*SUITES, *OTHER_SUITES])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--limit", type=int, default=600, help="seconds for a fit")
    parser.add_argument("--threads", type=int, nargs="+", help="the numbers of threads; by default 1 and all")
    parser.add_argument("--save", action="store_true", help="keep the tables for the docs, in results/reference")
    options = parser.parse_args()
    for suite in set(options.suites) - {*SUITES, *OTHER_SUITES}:
        parser.error(f"unknown suite {suite}")
    for suite in options.suites:
        table = compare(suite, options) if suite in SUITES else OTHER_SUITES[suite]()
        print(to_markdown(table), flush=True)
        if options.save:
            rows = [table.header, *([cell.text for cell in row] for row in table.rows)]
            write_atomically(SAVED / f"{suite}.csv", to_csv(rows))


if __name__ == "__main__":
    main()
