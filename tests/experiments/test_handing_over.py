"""A results folder is whole, and can be moved and joined with others."""

import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import datagen
import glide
from datagen.fingerprints import fingerprint, same_table
from datagen.spec import Dataset
from experiments.user_code.digests import digest_of
from tests.support import ROOT, TINY, glide_bench, records, write_record

FILES = {
    "helper_of_mine.py": "def cutoff():\n    return 0.4\n",
    "mine.py": "import numpy as np\nfrom helper_of_mine import cutoff\n"
    "def learn(table, scale=1):\n    return np.triu(table.corr().abs() > scale * cutoff(), 1)\n",
    "program.py": "import sys\nopen(sys.argv[2], 'w').write('cause,effect\\n')\n",
    "conf/method/mine.yaml": "function: mine.py:learn\nlabel: Mine\n",
    "conf/method/strict.yaml": "base: mine\nscale: 2\n",
    "conf/experiment/trial.yaml": "# @package _global_\nmethods: [strict, program]\n"
    f"method: {{program: {{command: '{sys.executable} program.py {{table}} {{graph}}'}}}}\n"
    "grid: {dataset: [er, data/own.csv], nodes: [5], rows: [100]}\n",
}


def replay(folder, *settings):
    return glide_bench("run", "--config-dir", folder / ".hydra", "--config-name", "config", *settings)


@pytest.mark.slow
def test_a_moved_folder_verifies_and_resumes_without_its_sources(tmp_path, monkeypatch):
    source, moved = tmp_path / "project", tmp_path / "moved (1)"
    data = datagen.simulate(nodes=4, rows=100)
    edges = "".join(f"{data.truth.names[i]},{data.truth.names[j]}\n" for i, j in data.truth.arrows)
    tables = {"data/own.csv": data.table.to_csv(index=False), "data/own.truth.csv": f"cause,effect\n{edges}"}
    for name, content in (FILES | tables).items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(content)
    monkeypatch.chdir(source)
    result = glide_bench("run", "-m", "experiment=trial", "seeds=1", "grid.nodes=5,6", "shard=0/1", "copy_tables=true")
    assert result.returncode == 0, result.stderr
    assert all(
        f"{nodes} nodes" in result.stdout.rpartition("differences are")[0].rpartition("differences are")[2]
        for nodes in (5, 6)
    )
    monkeypatch.chdir(tmp_path)
    shutil.move(source / "results/trial", moved)
    shutil.rmtree(source)
    assert not [
        path for path in moved.rglob("*") if path.suffix in (".yaml", ".json") and str(source) in path.read_text()
    ]

    assert glide_bench("verify", moved, "--run-code").stdout == "6 of 6 graphs are identical.\n"
    result = replay(moved, "seeds=2")
    assert result.returncode == 0 and re.findall(r"(\d) to do", result.stderr) == ["4", "2"], result.stderr
    assert len(records(moved)) == 12 and len(pd.read_csv(moved / "summary.csv")) == 6


def test_joined_folders_can_be_reported_and_resumed(tmp_path):
    first, second, joined = (tmp_path / name for name in "abc")
    for out, method in ((first, "empty"), (second, "varsort")):
        glide_bench("run", *TINY, f"methods=[{method}]", "shard=0/1", "metrics=[shd]", f"out={out}")
    assert glide_bench("report", first, second, "--out", joined).returncode == 0
    shutil.rmtree(first)
    shutil.rmtree(second)
    assert all(label in glide_bench("report", joined).stdout for label in ("Empty graph", "Varsort"))
    assert re.findall(r"2 runs, (\d) to do", replay(joined, "seeds=2").stderr) == ["1", "1"]
    assert len(records(joined)) == 4 and not first.exists()


def test_two_records_of_one_key_that_disagree_are_named(tmp_path):
    glide_bench("run", *TINY, "methods=[varsort]", "shard=0/1", "metrics=[shd]", f"out={tmp_path / 'a'}")
    (record,) = records(tmp_path / "a")
    for change, said in (({}, 0), ({"found": record["found"][1:]}, 1)):
        write_record(tmp_path / "b", record | change)
        notes = glide_bench("report", tmp_path / "a", tmp_path / "b").stderr
        assert notes.count(f"the run {record['key']} disagree") == said
    assert "disagree" in (tmp_path / "a/report.html").read_text()
    write_record(tmp_path / "b", record | {"fingerprint": "0:0:0", "key": "another"})
    assert "had another table" in glide_bench("report", tmp_path / "a", tmp_path / "b").stderr


@pytest.mark.parametrize(
    ("name", "before", "after", "is_same"),
    [
        (
            "a.py",
            "def f():\n    return 1\n",
            '"""Mine."""\n\n# New.\ndef f():  # why\n    """What."""\n    return 1\n',
            True,
        ),
        ("a.py", "x = 1\n", "x = 1\r\n", True),
        ("a.py", "x = '# one'\n", "x = '# two'\n", False),
        ("a.py", "x = '''a\nb'''\n", "x = '''a\n\nb'''\n", False),
        ("a.py", "f(\n    '''a'''\n)\n", "f(\n    '''b'''\n)\n", False),
        ("a.py", "if x:\n    a\n    b\n", "if x:\n    a\nb\n", False),
        ("a.R", "x <- 1\n", "# New.\nx <- 1 # why\n", True),
        ("a.R", 'x <- "#1"\n', 'x <- "#2"\n', False),
        ("a.sh", "#!/bin/sh\nx\n", "#!/bin/bash\nx\n", False),
        ("a.txt", "# one\n", "# two\n", False),
    ],
)
def test_only_code_counts_in_a_methods_version(tmp_path, name, before, after, is_same):
    digests = []
    for text in (before, after):
        (tmp_path / name).write_bytes(text.encode())
        digests.append(digest_of(tmp_path / name))
    assert (digests[0] == digests[1]) == is_same


@given(st.sampled_from(["linear", "nonlinear", "categorical", "mixed"]), st.integers(0, 1000))
def test_a_fingerprint_allows_for_last_digits_and_the_order_of_columns_alone(mechanism, seed):
    data = datagen.simulate(mechanism=mechanism, nodes=5, rows=200, seed=seed)

    def is_same(table, truth=data.truth):
        return same_table(fingerprint(data), fingerprint(Dataset(table, truth, None)))

    jittered = {name: own * (1 + 2e-7) for name, own in data.table.select_dtypes(float).items()}
    assert is_same(data.table.iloc[:, ::-1].assign(**jittered))
    assert not is_same(data.table[::-1]) and not is_same(
        data.table, data.truth.cpdag().from_arrows(data.truth.names, [])
    )


def test_python_gets_the_tables_and_metrics_of_the_harness(tmp_path):
    glide_bench("run", *TINY, "methods=[pc]", "shard=0/1", "standardize=true", f"out={tmp_path}")
    for settings in (["standardize=true"], ["first_seed=1"]):
        glide_bench("generate", *TINY, *settings, f"out={tmp_path / 'data'}")
    (record,), manifest = records(tmp_path), pd.read_csv(tmp_path / "data/manifest.csv").set_index("seed")
    data = datagen.simulate(nodes=6, rows=200, standardize=True)
    assert fingerprint(data) == record["fingerprint"] == manifest["fingerprint"][0] != manifest["fingerprint"][1]
    found = pd.DataFrame(data.truth.from_edges(record["names"], record["found"]).adjacency(), *[record["names"]] * 2)
    for given_found in (found.to_numpy(), found.iloc[::-1, ::-1]):
        assert glide.evaluate(data.truth, given_found, returns="cpdag").items() <= record["metrics"].items()
    assert glide.evaluate(data.truth.adjacency(), data.truth.adjacency())["shd"] == 0
    for wrong, said in ((np.zeros((2, 2)), "matrix"), ("no such file", "Check the path")):
        with pytest.raises(glide.InputError, match=said):
            glide.evaluate(data.truth, wrong)
    with pytest.raises(glide.InputError, match="Did you mean 'noise'"):
        datagen.simulate(nois="uniform")


def test_the_python_of_the_docs_runs_without_the_harness(monkeypatch):
    (example,) = re.findall(r"```python\n(import datagen.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    for name in [name for name in sys.modules if name.partition(".")[0] == "experiments"]:
        monkeypatch.setitem(sys.modules, name, None)
    exec(example, names := {})
    assert names["metrics"]["cpdag_shd"] < len(names["data"].truth.edges) / 2
