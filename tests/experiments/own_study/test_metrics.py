import shutil

import pandas as pd
import pytest

from tests.support import TINY, glide_bench, write_files

METRICS = """
import os, time
def lacking(truth, found, sign=1):
    return sign * int(((truth == 1) & (found + found.T == 0)).sum().sum())
def of_edges(truth, found):
    return 1 / int(found.sum().sum())
def text(truth, found):
    return "good"
def hangs(truth, found):
    time.sleep(60)
def marks(truth, found):
    open("ran", "w").close()
    return 1
"""


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(
        tmp_path,
        {"m.py": METRICS, "conf/metric/mine.yaml": "function: m.py:lacking\nbetter: lower\nlabel: Lost & $gone"},
    )


def run(*settings, out="out"):
    return glide_bench("run", *TINY, "seeds=2", "methods=[varsort,empty]", "n_jobs=1", f"out={out}", *settings)


def test_adding_or_editing_a_metric_fits_nothing_and_it_appears_where_ours_do(tmp_path):
    run("shard=0/1")
    result = run("metrics=[shd,mine]")
    runs = pd.read_csv("out/runs.csv")
    assert "0 to do" in result.stderr and "Lost & $gone" in result.stdout and runs["mine"].eq(runs["missing"]).all()
    assert r"Lost \& \$gone" in (tmp_path / "out/tables/demo-1-mine.tex").read_text()
    assert r"Lost \& \$gone" in (tmp_path / "out/methods.tex").read_text()

    write_files(tmp_path, {"m.py": METRICS.replace("return sign *", "return 10 * sign *")})
    assert glide_bench("report", "out").returncode == 0
    assert pd.read_csv("out/runs.csv")["mine"].eq(10 * runs["missing"]).all()
    run("metrics=[mine]", "metric.mine.sign=-1", "shard=0/1")
    glide_bench("report", "out")
    assert pd.read_csv("out/summary.csv").set_index("method")["mine"]["empty"] == -60

    run("shard=0/1", out="other")
    assert glide_bench("compare", "out", "other", "--metrics", "mine").returncode == 0
    compared = pd.read_csv("other/comparison/comparison.csv").set_index("method").loc["empty"]
    assert compared[["metric", "a", "b"]].tolist() == ["mine", -60, -60]


def test_rank_by_turns_the_ranking_of_a_report(tmp_path):
    def first(*settings):
        assert run("grid.nodes=[6,8]", "metrics=[shd]", *settings).returncode == 0
        return pd.read_csv("out/tables/demo-ranking.csv")["Method"][0]

    assert first("rank_by=mine") == "Varsort" and first("rank_by=mine", "metric.mine.better=higher") == "Empty graph"


@pytest.mark.slow
def test_the_board_ranks_by_a_users_metric_as_by_the_same_one_of_ours():
    def places(metric):
        assert glide_bench("rank", "tracks=[measured]", f"rank_by={metric}", f"out={metric}").returncode == 0
        return pd.read_csv(f"{metric}/leaderboard.csv")[["method", "mean_rank"]]

    assert places("mine").equals(by_missing := places("missing")) and by_missing["method"].iloc[-1] == "empty"


def test_a_received_folder_shows_its_values_and_runs_none_of_its_code(tmp_path, monkeypatch):
    run("metrics=[other]", "metric.other.function=m.py:marks", "shard=0/1")
    (tmp_path / "ran").unlink()
    write_files(tmp_path / "out", {"conf/metric/other.yaml": "function: m.py:marks\nversion: 2", "m.py": METRICS})
    shutil.rmtree("conf")
    assert glide_bench("report", "out", "--out", "merged").returncode == 0
    monkeypatch.chdir("out")
    assert glide_bench("report", ".", "--metrics", "other").returncode == 0
    assert not list(tmp_path.rglob("ran")) and pd.read_csv("../merged/runs.csv")["other"].eq(1).all()


@pytest.mark.parametrize(
    "function, cause, values",
    [("of_edges", "ZeroDivisionError", 2), ("text", "type str", 0), ("hangs", "over 0.3 s", 0)],
)
def test_a_metric_that_fails_is_blank_there_and_loses_no_run(function, cause, values):
    result = run(
        "metrics=[mine]",
        f"metric.bad.function=m.py:{function}",
        "metric.bad.time_limit=0.3",
        "metrics=[mine,bad]",
        "shard=0/1",
    )
    runs = pd.read_csv("out/runs.csv")
    assert result.returncode == 1 and cause in result.stderr and "Traceback" not in result.stderr
    assert runs["status"].eq("ok").all() and runs["mine"].count() == 4 and runs["bad"].count() == values


@pytest.mark.parametrize(
    "settings, cause",
    [
        (["metrics=[mien]"], "mine"),
        (["metrics=[mine]", "metric.mine.better=more"], "higher"),
        (["metrics=[mine]", "metric.mine.sing=1"], "sign"),
        (["metrics=[seed]", "metric.seed.function=m.py:text"], "cannot be called"),
        (["rank_by=found_edges"], "cannot rank"),
        (["metric.shd.label=Errors"], "labels.shd"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_fit(tmp_path, settings, cause):
    result = run(*settings)
    assert result.returncode == 2 and cause in result.stderr and not (tmp_path / "out").exists()
