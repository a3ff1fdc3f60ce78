"""Helpers that several test files share."""

import contextlib
import functools
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import msgspec
import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments import cli
from experiments.config.loading import load
from experiments.running.environment import describe_machine
from experiments.running.ledger import Ledger
from experiments.running.plan import plan
from experiments.store.folder import Store
from experiments.store.record import Outcome, Record
from glide.graph import Graph
from glide.metrics.table import METRICS
from glide.runtime.threads import Threads
from glide.stats.columns import encode
from glide.table.gate import validate

ROOT = Path(__file__).parent.parent
COMMAND = str(Path(sys.executable).with_name("glide-bench"))
TEST_METHODS = f"config_dir={ROOT / 'tests/fixtures/conf'}"
# A test that uses chance must hold on any seed. Set this variable to try others.
SEED = int(os.environ.get("GLIDE_TEST_SEED", "0"))
_draw = 0
NEED_A_TABLE = {"own", "sachs_published"}  # the experiments that run only on a file that the user gives
TINY = ["experiment=demo", "grid.nodes=[6]", "grid.mechanism=[linear]", "grid.rows=[200]", "seeds=1"]
QUICK_REPORT = ["seeds=1", "n_jobs=1", "metrics=[shd]", "figure_metrics=[shd]"]


def random_numbers(seed=0):
    return np.random.default_rng(varied(seed))


def varied(seed):
    return seed + 1000 * SEED + 1_000_000 * _draw


def on_most_draws(test):
    """For what a statistical method gets right as a rule, but not on every table.

    The test is repeated on new random numbers until its passes lead its failures by 3, or trail them by 7. That fails
    1 time in 2,000 if three draws in four pass, and passes 1 time in 28 if only one in four does.
    """

    @functools.wraps(test)
    def repeated(*arguments, **fixtures):
        global _draw
        lead = 0
        try:
            while lead < 3:
                try:
                    test(*arguments, **fixtures)
                    lead += 1
                except AssertionError:
                    lead -= 1
                    if lead == -7:
                        raise
                _draw += 1
        finally:
            _draw = 0

    return repeated


def glide_bench(*arguments):
    """The command, in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), newline=""), io.StringIO()
    on_sigterm = signal.getsignal(signal.SIGTERM)
    with (
        mock.patch.object(sys, "argv", ["glide-bench", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        cli.main()
    signal.signal(signal.SIGTERM, on_sigterm)
    out.seek(0)
    return subprocess.CompletedProcess(arguments, ended.value.code or 0, out.read(), err.getvalue())


def start(*arguments, **options):
    """The command, as a process of its own."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([COMMAND, *map(str, arguments)], **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")]
    skip = bool(missing) and not os.environ.get("GLIDE_BENCH_REQUIRE_PROGRAMS")
    return pytest.mark.skipif(skip, reason=f"not installed: {', '.join(missing)}")


def records(out):
    """As the files have them."""
    damaged = []
    found = sorted(Store(Path(out)).records(damaged), key=lambda record: (record.experiment, record.key))
    assert not damaged
    return json.loads(json.dumps([record.as_json() for record in found]))


def write_record(out, content):
    Store(Path(out)).write(Record.from_json(content))


def without(content, keys):
    return {key: value for key, value in content.items() if key not in keys}


def without_graphs(content):
    return Record.from_json(content).without_graphs().as_json()


def outcome_with(**fields):
    return msgspec.convert({"status": "ok"} | fields, Outcome)


def outcomes(out):
    return {own["key"]: (own["status"], own.get("found"), own.get("metrics")) for own in records(out)}


def dataset(mechanism, nodes=12, edges=None, rows=2000, seed=0, **others):
    return generate(DataSpec("er", mechanism, nodes, nodes if edges is None else edges, rows, **others), varied(seed))


def mixed_table(seed=0, rows=2000, rng=None):
    rng = rng or random_numbers(seed)
    group, age = rng.integers(3, size=rows), rng.normal(size=rows)
    dose = np.array([0, 2, -1])[group] + age + rng.normal(size=rows)
    cured = dose + rng.normal(size=rows) > 0
    return pd.DataFrame(
        {
            "group": np.array(["a", "b", "c"])[group],
            "age": age,
            "dose": dose,
            "cured": cured,
            "other": rng.normal(size=rows),
        }
    )


def uncorrelated(columns, rows):
    """Gaussian columns with a variance of exactly 1 and correlations of exactly 0, which leaves little to chance."""
    values = random_numbers().normal(size=(rows, columns))
    return np.linalg.qr(values - values.mean(axis=0))[0].T * np.sqrt(rows)


def columns_of(table):
    validated = validate(table)
    return encode(validated, list(range(len(validated.columns))), 4, "quantile", Threads())


def named_arrows(graph):
    return {(graph.names[i], graph.names[j]) for i, j in graph.arrows}


@st.composite
def dags(draw, most_nodes=7):
    size = draw(st.integers(2, most_nodes))
    order = draw(st.permutations(range(size)))
    pairs = [(order[i], order[j]) for j in range(size) for i in range(j)]
    return Graph.from_arrows(range(size), [pair for pair in pairs if draw(st.booleans())])


def plain_fit(values, node, parents):
    design = np.column_stack([np.ones(values.shape[1]), *values[sorted(parents)]])
    residual = values[node] - design @ np.linalg.lstsq(design, values[node], rcond=None)[0]
    return -len(residual) / 2 * np.log(residual.var())


def store_results(folder, settings, outcome_of):
    """Stores a made-up result for each run of a plan. `outcome_of` gives its metrics and fields, or None for no run."""
    ledger = Ledger(Store(Path(folder)), "")
    for run in plan(load(settings)[1]):
        if (given := outcome_of(run)) is not None:
            metrics = {name: value for name, value in given.items() if name in METRICS and name != "seconds"}
            fields = {name: value for name, value in given.items() if name not in metrics}
            record = ledger.record_of(run, Outcome(status="ok", seconds=1.0, metrics=metrics)).as_json()
            fields |= {"limits": record["limits"] | fields.get("limits", {})}
            for heading in run.experiments:
                write_record(folder, record | fields | {"experiment": heading.name, "title": heading.title})


def on_processor(name, model=None, **packages):
    return {
        "machine": msgspec.to_builtins(describe_machine())
        | {"processor": name, "processor_model": model, "packages": packages}
    }


GARDEN = [("rain", "wet"), ("sprinkler", "wet"), ("wet", "slippery"), ("slippery", "fall")]


def write_files(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content)


def garden_table(rows=100):
    """Its columns are in their causal order."""
    rng = random_numbers()
    table = pd.DataFrame(rng.normal(size=(rows, 5)), columns=["rain", "sprinkler", "wet", "slippery", "fall"])
    for cause, effect in GARDEN:
        table[effect] += table[cause]
    return table.round(5)


def edge_list(edges):
    return "cause,effect\n" + "".join(f"{cause},{effect}\n" for cause, effect in edges)


def write_garden(folder, table=None):
    table = garden_table() if table is None else table
    write_files(folder, {"garden.csv": table.to_csv(index=False), "garden.truth.csv": edge_list(GARDEN)})


def run_on_garden(*settings, **functions):
    """In the working directory, into `out`. Each keyword names a method and gives its function."""
    methods = [f"methods=[{','.join(functions)}]"] if functions else []
    methods += [f"method.{name}.function={function}" for name, function in functions.items()]
    defaults = ["experiment=own", "grid.dataset=[garden.csv]", "seeds=1", "n_jobs=1", "shard=0/1", "out=out"]
    return glide_bench("run", *defaults, *methods, *settings)
