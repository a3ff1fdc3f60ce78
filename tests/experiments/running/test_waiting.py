"""Estimates of time, and the report of a sweep that has not ended."""

import threading

import pytest

from experiments.analysis.frames import newest_versions
from experiments.cli import refreshing
from experiments.config.loading import load
from experiments.running.forecast import Forecast, duration
from experiments.running.plan import plan
from tests.support import TEST_METHODS, TINY, glide_bench, outcome_with, wait_until

from upkeep.reference.quoted import reference_runs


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
    forecast.learn(small, outcome_with(status="ok", seconds=100))
    assert [forecast.seconds(run) for run in (medium, large)] == pytest.approx([400, 1000], abs=0.5)
    assert forecast.wait([small, medium, medium], workers=2) == pytest.approx(500, abs=2)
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
    monkeypatch.setattr(refreshing, "REFRESH_SECONDS", 0.0)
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


def test_the_papers_methods_run_first_and_the_others_get_ten_minutes():
    def limits(*settings):
        runs = plan(load(["experiment=extreme_er", "peers=true", "seeds=2", *settings])[1])
        return runs, {run.method.name: run.limits.seconds for run in runs}

    runs, seconds = limits()
    first = [run for run in runs if run.is_main]
    assert runs[: len(first)] == first and [run.seed for run in first] == [0] * 110 + [1] * 110
    assert (seconds["notears_mlp"], seconds["boss"], seconds["fci"], len(seconds)) == (172_800, 600, 600, 29)
    for typed, limit in (("time_limit=5000", 5000), ("budget=paper", 172_800), ("~time_limit", None)):
        assert set(limits(typed)[1].values()) == {limit}
    assert limits(TEST_METHODS, "methods=[sleeps]")[1] == {"sleeps": 172_800}


def test_a_method_outside_the_figure_is_not_tried_again_after_a_timeout():
    settings = [
        "experiment=normal_er",
        "methods=[dagma]",
        "grid.mechanism=linear",
        "grid.nodes=[100,200,300]",
        "seeds=2",
    ]
    runs, forecast = plan(load(settings)[1]), Forecast()
    (timeout,) = (run for run in runs if (run.data.nodes, run.seed) == (200, 0))
    forecast.learn(timeout, outcome_with(status="timeout", limits={"seconds": 600}))
    assert {run.data.nodes for run in runs if not run.is_skipped_after(timeout)} == {100}
    assert sorted((run.data.nodes, run.seed) for run in forecast.unskipped(runs)) == [(100, 0), (100, 1), (200, 0)]


def test_estimates_start_from_the_reference_and_follow_this_machine():
    settings = ["experiment=extreme_er", "methods=[glide_plus,xges]", "grid.mechanism=nonlinear", "grid.edges=1000"]
    runs, forecast = plan(load([*settings, "seeds=1"])[1]), Forecast()
    forecast.start_from_reference(runs)
    stored = reference_runs().query("experiment == 'extreme_er' and mechanism == 'nonlinear' and edges == 1000")
    # Another experiment may have fitted the same run again, and the later time counts.
    stored = reference_runs()[reference_runs()["key"].isin(newest_versions(stored)["key"])]
    stored = stored.sort_values("finished").drop_duplicates("key", keep="last")
    times = [stored.query("method == @run.method.name and standardize == False")["seconds"].mean() for run in runs]
    assert [forecast.seconds(run) for run in runs] == pytest.approx(times, abs=0.5)
    forecast.learn(runs[0], outcome_with(status="ok", seconds=3 * float(times[0])))
    assert forecast.seconds(runs[1]) == pytest.approx(3 * times[1], abs=0.5)


def test_a_dry_run_plans_for_more_cores_than_there_are(tmp_path):
    printed = glide_bench("run", "experiment=figure6", "dry_run=true", "n_jobs=300", f"out={tmp_path}").stdout
    assert "300 × 1" in printed and "This plan is for 300 cores" in printed and "one seed of every case" in printed
