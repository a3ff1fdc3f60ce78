import re
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.support import ROOT, TEST_METHODS, TINY, dataset, glide_bench


def test_generate_writes_the_data_of_the_runs_and_score_reads_its_truth(tmp_path):
    out = tmp_path / "a (é) b"
    table = glide_bench("generate", *TINY, f"out={out}").stdout.strip()
    np.testing.assert_allclose(pd.read_csv(table), dataset("linear", 6, rows=200).table)
    (truth,) = out.glob("*.truth.csv")
    found = pd.read_csv(truth).iloc[1:, ::-1]
    found.to_csv(tmp_path / "found.csv", index=False, sep=";")
    assert "shd,1\nextra,0\nmissing,1\n" in glide_bench("score", truth, tmp_path / "found.csv").stdout
    assert glide_bench("score", truth, table).returncode == 2


def test_generate_writes_no_more_seeds_of_a_case_than_its_runs_have(tmp_path):
    cases = "cases=[{nodes:[5],seeds:1},{nodes:[6]}]"
    settings = ["experiment=normal_er", cases, "grid.mechanism=[linear]", "seeds=3", f"out={tmp_path}"]
    glide_bench("generate", *settings)
    manifest = pd.read_csv(tmp_path / "manifest.csv")
    assert manifest.groupby("nodes")["seed"].agg(sorted).to_dict() == {5: [0], 6: [0, 1, 2]}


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
    assert "0 to do" in glide_bench("run", *TINY, "methods=[mine]", "dry_run=true").stdout
    (tmp_path / "my_method.py").write_text((tmp_path / "my_method.py").read_text() + "\nedited = True")
    from baselines.adapters.function import load_function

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


def test_the_version_is_the_one_to_cite():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert glide_bench("--version").stdout == f"glide-bench {cited['version']}\n"
