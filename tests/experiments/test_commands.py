import re
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from experiments.config.loading import load
from experiments.plan import plan, shard
from tests.support import ROOT, TEST_METHODS, TINY, dataset, glide_bench, records


def planned(*arguments):
    return plan(load(arguments)[1])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("experiment=extrem_er", "Did you mean 'extreme_er'"),
        ("methods=[glide,notaers]", "Did you mean 'notears'"),
        ("seed=3", "Did you mean 'seeds'"),
        ("grid.node=[5]", "Did you mean 'grid.nodes'"),
        ("grid.mechanism=[liner]", "Did you mean 'linear'"),
        ("grid.dataset=[alram]", "Did you mean 'alarm'"),
        ("budget=labtop", "Did you mean 'laptop'"),
        ("method.glide.gama=0.5", "Did you mean 'gamma'"),
        ("method.glid.gamma=0.5", "Did you mean 'glide'"),
        ("method.glide.gamma=1.5", "below 1"),
        ("method.pc.alpha=big", "alpha must be a number"),
        ("method.pc.true_blankets=true", "Only GLIDE"),
        ("method.mine.function=nowhere.py:f", "Cannot load"),
        ("grid.edges=[16]", "at most 15"),
        ("grid.nodes=[]", "empty"),
        ("grid.nodes=[1,", "Cannot read"),
        ("seeds=many", "seeds"),
        ("seeds=0", "from 1"),
        ("time_limit=-1", "above 0"),
        ("shard=4/4", "i/N"),
        ("launcher.partition='a b'", "letters"),
        ("demo", "key=value"),
    ],
)
def test_a_bad_setting_is_refused_before_any_work(tmp_path, setting, message):
    result = glide_bench("run", *TINY, f"out={tmp_path / 'out'}", setting)
    assert result.returncode == 2 and message in result.stderr and len(result.stderr) < 500
    assert not (tmp_path / "out").exists()


def test_cuda_without_a_gpu_is_refused_and_without_torch_a_run_is_skipped(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "no CUDA GPU" in glide_bench("run", *TINY, "device=cuda").stderr
    assert glide_bench("run", *TINY, "methods=[notears]", f"out={tmp_path}").returncode == 0
    assert [(own["status"], "pip install torch" in own["reason"]) for own in records(tmp_path)] == [("skipped", True)]


def test_the_plan_is_the_papers_and_shows_a_whole_picture_early():
    runs = planned("experiment=extreme_er", "methods=[notears_mlp,pc,glide]")
    assert len(runs) == 2 * 5 * 3 * 10
    assert {run.size for run in runs} == {(500, edges, 10_000) for edges in range(600, 1001, 100)}
    assert [(run.seed, run.method.name) for run in runs[:40:10]] == [(s, m) for s in (0, 1) for m in ("glide", "pc")]
    assert {run.method.name for run in runs[200:]} == {"notears_mlp"}
    assert sorted(run.key for i in range(7) for run in shard(runs, i, 7)) == sorted(run.key for run in runs)


def test_the_budget_of_hours_has_a_point_for_each_of_the_papers_baselines():
    runs = planned("experiment=extreme_er", "budget=hours", "method.notears.lambda1=0.2")
    nine = {"pc", "gies", "fci", "notears_capped", "notears_mlp_capped", "das", "score", "varsort", "r2sort"}
    for mechanism in ("linear", "nonlinear"):
        assert nine <= {run.method.name for run in runs if (run.data.mechanism, run.data.edges) == (mechanism, 1000)}
    capped = [run for run in runs if run.method.name.startswith("notears")]
    assert len(capped) == 4 and all("capped" in run.method.label for run in capped)
    assert {run.method.parameters["lambda1"] for run in capped if run.method.name == "notears_capped"} == {0.2}
    for settings in (["budget=paper"], ["budget=hours", "methods=[notears,notears_mlp]"]):
        names = {run.method.name for run in planned("experiment=extreme_er", *settings)}
        assert {name for name in names if name.startswith("notears")} == {"notears", "notears_mlp"}


def test_sachs_has_a_standardised_case():
    assert {run.data.standardize for run in planned("experiment=sachs")} == {False, True}
    assert {run.data.standardize for run in planned("experiment=sachs", "standardize=true")} == {True}


def test_a_named_network_keeps_its_own_protocol():
    (run,) = planned("experiment=bnlearn", "grid.dataset=munin", "methods=glide", "seeds=1")
    assert (run.size, run.data.sites, run.data.concentration) == ((1041, 1397, 45_000), 9, 5)


def test_a_key_covers_what_changes_a_result_and_nothing_else():
    def key(*settings):
        return planned(*TINY, "methods=[gies]", *settings)[0].key

    assert key() == key("method.gies.lambda_value=1", "time_limit=5", "n_jobs=1", "method.gies.label=G")
    changes = [
        "method.gies.lambda_value=2",
        "first_seed=1",
        "grid.rows=[300]",
        "standardize=true",
        "grid.noise=[gumbel]",
    ]
    assert len({key(), *map(key, changes)}) == 6


def test_a_dry_run_writes_nothing_and_points_to_the_laptop_budget(tmp_path):
    result = glide_bench("run", "experiment=extreme_er", "dry_run=true", f"out={tmp_path / 'out'}")
    assert "2200 runs" in result.stdout and "budget=laptop" in result.stdout and not (tmp_path / "out").exists()


def test_generate_writes_the_data_of_the_runs_and_score_reads_its_truth(tmp_path):
    out = tmp_path / "a (é) b"
    table = glide_bench("generate", *TINY, f"out={out}").stdout.strip()
    np.testing.assert_allclose(pd.read_csv(table), dataset("linear", 6, rows=200).table)
    (truth,) = out.glob("*.truth.csv")
    found = pd.read_csv(truth).iloc[1:, ::-1]
    found.to_csv(tmp_path / "found.csv", index=False, sep=";")
    assert "shd,1\nextra,0\nmissing,1\n" in glide_bench("score", truth, tmp_path / "found.csv").stdout
    assert glide_bench("score", truth, table).returncode == 2


@pytest.mark.parametrize("command", ["--help", "list"])
def test_light_commands_import_nothing_heavy(command):
    code = "import sys; from experiments.cli import main; main()"
    result = subprocess.run([sys.executable, "-X", "importtime", "-c", code, command], capture_output=True, text=True)
    assert result.returncode == 0 and "glide" in result.stdout
    assert not re.search(r"\| +(torch|numba|pandas)$", result.stderr, re.MULTILINE)


def test_the_example_of_the_docs_joins_a_benchmark(tmp_path, monkeypatch):
    page = (ROOT / "docs/own-method.md").read_text()
    monkeypatch.chdir(tmp_path)
    (tmp_path / "conf/method").mkdir(parents=True)
    for name, content in re.findall(r"```(?:python|yaml)\n# (\S+)\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(content)
    inline = ["method.other.function=my_method.py:learn", "method.other.threshold=0.9"]
    assert glide_bench("run", *TINY, "methods=[mine,other]", *inline).returncode == 0
    found = pd.read_csv("results/demo/runs.csv").set_index("method")["found_edges"]
    assert found["mine"] > found["other"]
    (tmp_path / "my_method.py").write_text((tmp_path / "my_method.py").read_text() + "\n# edited")
    from baselines.function import load_function

    load_function.cache_clear()
    assert "1 to do" in glide_bench("run", *TINY, "methods=[mine]", "dry_run=true").stdout
    assert "Did you mean 'seconds'" in glide_bench("run", *TINY, TEST_METHODS, "method.dawdles.second=1").stderr


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    code = "import conf, sys; from experiments.cli import main; print(conf.FOLDER); main()"
    result = subprocess.run(
        [sys.executable, "-c", code, "run", *TINY, "methods=[empty]"],
        cwd=tmp_path,
        env={"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0 and result.stdout.startswith(str(tmp_path / "site"))
    assert (tmp_path / "results/demo/report.html").exists()
