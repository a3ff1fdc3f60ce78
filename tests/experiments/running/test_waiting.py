"""Estimates of time, and the report of a sweep that has not ended."""

import threading

import pandas as pd
import pytest
from experiments.running.compact import read_rows, restore_rows, write_rows

from experiments.config.loading import load
from experiments.plan import plan
from experiments.running import progress
from experiments.running.forecast import Forecast, duration
from experiments.running.ledger import Ledger
from experiments.store import Store
from tests.support import TEST_METHODS, TINY, glide_bench, wait_until


def test_estimates_follow_the_stated_cost_until_runs_correct_them():
    settings = [
        "experiment=normal_er",
        "methods=[gies]",
        "grid.mechanism=linear",
        "grid.nodes=[100,200,400]",
        "seeds=1",
    ]
    small, medium, large = plan(load([*settings, "method.gies.cost=10", "time_limit=1000"])[1])
    forecast = Forecast()
    assert [forecast.seconds(run) for run in (small, medium, large)] == pytest.approx([10, 40, 160], abs=0.5)
    forecast.learn(small, {"status": "ok", "seconds": 100})
    assert [forecast.seconds(run) for run in (medium, large)] == pytest.approx([400, 1000], abs=0.5)
    assert forecast.wait([small, medium, medium], workers=2) == pytest.approx(450, abs=0.5)
    assert forecast.wait([small, large], workers=64, elapsed={large.key: 300}) == pytest.approx(700, abs=0.5)
    assert [duration(seconds) for seconds in (0, 90, 600, 9000, 900_000)] == [
        "1 s",
        "90 s",
        "10 min",
        "2.5 h",
        "10 days",
    ]


def test_the_plan_gives_times_that_stored_runs_correct(tmp_path):
    command = ["run", *TINY, "methods=[empty]", "method.empty.cost=1e6", f"out={tmp_path}", "shard=0/1"]
    assert "together: empty 19 min" in glide_bench(*command, "dry_run=true").stdout
    glide_bench(*command)
    corrected = glide_bench(*command, "seeds=2", "dry_run=true").stdout
    assert "together: empty 1 s" in corrected and "in all: 1 s" in corrected


@pytest.mark.slow
def test_the_report_is_refreshed_while_a_sweep_runs_and_names_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "REFRESH_SECONDS", 0.0)
    page, release, seen = tmp_path / "out/report.html", tmp_path / "release", []
    (tmp_path / "waits.py").write_text(
        "import os, time\n"
        "def learn(table):\n"
        f"    while not os.path.exists({str(release)!r}): time.sleep(0.05)\n"
        "    return table.corr() * 0\n"
    )

    def watch():
        try:
            wait_until(page.exists)
            seen.append(page.read_text())
        finally:
            release.touch()

    threading.Thread(target=watch).start()
    methods = ["methods=[empty,waits]", f"method.waits.function={tmp_path}/waits.py:learn"]
    result = glide_bench("run", *TINY, TEST_METHODS, *methods, f"out={page.parent}", "n_jobs=1")
    assert result.returncode == 0 and "s left" in result.stderr
    assert "1 planned runs are still missing: 1 of waits" in seen[0] and "still missing" not in page.read_text()


def test_compact_rows_stand_in_for_their_runs_until_these_are_stale(tmp_path):
    def sweep(out, *settings):
        arguments = [*TINY, "methods=[empty,varsort]", "seeds=2", f"out={tmp_path / out}", "shard=0/1", *settings]
        return arguments, plan(load(arguments)[1]), Ledger(Store(tmp_path / out), "")

    arguments, runs, ledger = sweep("first")
    glide_bench("run", *arguments)
    write_rows(tmp_path / "rows.csv", runs, ledger)
    arguments, runs, ledger = sweep("second")
    restore_rows(read_rows(tmp_path / "rows.csv"), runs, ledger)
    assert "0 to do" in glide_bench("run", *arguments).stderr
    first, second = (pd.read_csv(tmp_path / out / "summary.csv") for out in ("first", "second"))
    pd.testing.assert_frame_equal(first, second, atol=1e-4)
    assert glide_bench("report", tmp_path / "second", "--rescore").returncode == 0

    arguments, runs, ledger = sweep("third", "grid.rows=[201]")
    restore_rows(read_rows(tmp_path / "rows.csv"), runs, ledger)
    assert len(ledger.pending(runs, write=False)) == 4
