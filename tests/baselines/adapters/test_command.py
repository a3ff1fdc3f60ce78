"""Any program as a method."""

import json
import sys

import pandas as pd
import psutil
import pytest

from baselines.protocol import Context
from experiments.config.methods import resolve
from tests.support import TINY, glide_bench, mixed_table, named_arrows, needs, records

IN_R = """
arguments <- commandArgs(trailingOnly = TRUE)
table <- Filter(is.numeric, read.csv(arguments[1]))
set.seed(as.integer(arguments[4]))
variance <- sapply(table, var)
write.csv((abs(cor(table)) > as.numeric(arguments[3])) * outer(variance, variance, "<"), arguments[2])
"""
IN_PYTHON = """
import numpy as np
def learn(table, threshold):
    variance = table.var().to_numpy()
    return (table.corr().abs().to_numpy() > threshold) & np.less.outer(variance, variance)
"""


def fit(table, command, **entries):
    (config,) = resolve(["mine"], {"mine": {"command": command, **entries}}, {}, None)
    return config.load().fit(table, config.parameters, Context(seed=7))


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.R").write_text(IN_R)


@needs("Rscript")
@pytest.mark.parametrize("quote", ["", "'"])
def test_an_r_script_gives_what_the_same_method_gives_in_python(tmp_path, quote):
    (tmp_path / "mine.py").write_text(IN_PYTHON)
    in_r = [f"method.r.command={quote}Rscript mine.R {{table}} {{graph}} {{cut}} {{seed}}{quote}", "method.r.cut=0.4"]
    in_python = ["method.py.function=mine.py:learn", "method.py.threshold=0.4"]
    result = glide_bench("run", *TINY, "methods=[r,py]", *in_r, *in_python, "out=out")
    assert result.returncode == 0, result.stderr
    first, second = records("out")
    assert first["found"] == second["found"] != []


@needs("Rscript")
def test_names_that_r_rewrites_are_recognised():
    table = mixed_table()[["age", "dose"]].set_axis(["1 age", "dose (mg)"], axis=1)
    assert named_arrows(fit(table, "Rscript mine.R {table} {graph} 0.3 {seed}")) == {("1 age", "dose (mg)")}


def test_values_reach_the_program_as_single_words_and_marks_come_back(tmp_path):
    (tmp_path / "echo.py").write_text(
        "import json, shutil, sys\njson.dump(sys.argv[3:], open('seen.json', 'w'))\n"
        "shutil.copy(sys.argv[1], 'seen.csv')\nopen(sys.argv[2], 'w').write('age o-> dose\\ngroup <-> dose')"
    )
    text, table = "a b; touch hit $(touch hit) '{seed}'", mixed_table(rows=30).astype({"group": "category"})
    command = [sys.executable, "echo.py", "{table}", "{graph}", "{text}", "--seed={seed}", "{{x}}", "{flag}"]
    found = fit(table, command, text=text, flag=True, returns="pag")
    assert json.loads((tmp_path / "seen.json").read_text()) == [text, "--seed=7", "{x}", "true"]
    assert not (tmp_path / "hit").exists() and found.edges == ((0, 2, "<->"), (1, 2, "o->"))
    seen = pd.read_csv("seen.csv")
    assert seen["age"].tolist() == pytest.approx(table["age"].tolist(), rel=1e-12) and set(seen["group"]) == {
        "c0",
        "c1",
        "c2",
    }


def test_a_program_is_stopped_at_the_limit_and_a_failure_keeps_its_last_words(tmp_path):
    (tmp_path / "slow.py").write_text("import os, time\nopen('pid', 'w').write(str(os.getpid()))\ntime.sleep(600)")
    (tmp_path / "bad.py").write_text("raise SystemExit('no package called pcalg')")
    (tmp_path / "mute.py").write_text("")
    commands = [
        f"method.{name}.command={sys.executable} {name}.py {{table}} {{graph}}" for name in ("slow", "bad", "mute")
    ]
    glide_bench("run", *TINY, "methods=[slow,bad,mute]", *commands, "time_limit=3", "out=out")
    ended = {record["method"]["name"]: record for record in records("out")}
    assert ended["slow"]["status"] == "timeout"
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    assert "no package called pcalg" in ended["bad"]["reason"] and "without writing" in ended["mute"]["reason"]


def test_an_edit_to_the_script_is_a_new_version(tmp_path):
    def version():
        return resolve(["mine"], {"mine": {"command": "cat mine.R {table} {graph}"}}, {}, None)[0].version

    before = version()
    (tmp_path / "mine.R").write_text(IN_R + "# a comment")
    assert before == version()
    (tmp_path / "mine.R").write_text(IN_R + "edited <- TRUE")
    assert before != version()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["command=no-such-program {table} {graph}"], "Install it"),
        (["command=cat {table}"], "Write {graph}"),
        (["command=cat {table} {graph} {alpha}"], "Set method.mine.alpha"),
        (["command=cat {table} {graph}", "alpha=1"], "Write {alpha}"),
        (["command=cat {table} {graph} {sites}"], "sites=true"),
        (["command=cat 'open {table} {graph}"], "quotes"),
    ],
)
def test_a_bad_command_is_refused_before_any_run(settings, words):
    result = glide_bench("run", *TINY, "methods=[mine]", *(f"method.mine.{setting}" for setting in settings))
    assert result.returncode == 2 and words in result.stderr
