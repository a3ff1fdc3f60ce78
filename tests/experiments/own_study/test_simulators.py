import shutil

import pandas as pd
import pytest

from tests.support import glide_bench, records, write_files

CHAIN = """
import numpy as np
import pandas as pd

def simulate(nodes, rows, seed, strength=1.0):
    table = np.random.default_rng(seed).normal(size=(rows, nodes))
    for node in range(1, nodes):
        table[:, node] += strength * table[:, node - 1]
    return table, np.eye(nodes, k=1)
"""


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, {"sim.py": CHAIN})


def run(*settings, dataset="sim.py:simulate"):
    grid = [f"grid.dataset=[{dataset}]", "grid.nodes=[5]", "grid.rows=[300]", "methods=[varsort]", "seeds=1"]
    return glide_bench("run", "experiment=own", *grid, "n_jobs=1", "shard=0/1", "out=out", *settings)


def generated(tmp_path, function, *settings):
    folder = tmp_path / f"data{len(list(tmp_path.glob('data*')))}"
    grid = [f"grid.dataset=[{function}]", "grid.nodes=[8]", "grid.rows=[50]", f"out={folder}"]
    result = glide_bench("generate", "experiment=own", *grid, *settings)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def test_parameters_are_axes_and_runs_resume_move_and_verify(tmp_path):
    write_files(tmp_path, {"conf/dataset/mine.yaml": "function: sim.py:simulate\nstrength: 2"})
    assert run("dataset.mine.strength=[0,1.5]", dataset="mine").returncode == 0
    runs = pd.read_csv("out/runs.csv").set_index("dataset.strength")
    assert runs["missing"][0] >= 3 > runs["missing"][1.5]
    assert "0 to do" in run("dataset.mine.strength=[0,1.5]", dataset="mine").stderr

    shutil.move("out", "moved")
    shutil.rmtree("conf"), (tmp_path / "sim.py").unlink()
    assert str(tmp_path) not in "".join(
        path.read_text() for path in (tmp_path / "moved").rglob("*.*") if path.is_file() and path.suffix != ".pyc"
    )
    assert "0 to do" in glide_bench("run", "--config-dir", "moved/.hydra", "--config-name", "config").stderr
    assert "--run-code" in glide_bench("verify", "moved").stderr
    assert "2 of 2 graphs are identical" in glide_bench("verify", "moved", "--run-code").stdout


def test_an_edit_of_the_code_or_of_a_file_that_it_reads_has_the_runs_done_again(tmp_path):
    source = CHAIN.replace("strength * ", "float(open('weight.txt').read()) * ")
    write_files(tmp_path, {"sim.py": source, "weight.txt": "1"})
    run()
    write_files(tmp_path, {"sim.py": f"# A remark.{source}"})
    assert "0 to do" in run().stderr
    write_files(tmp_path, {"weight.txt": "2"})
    assert "1 to do" in run().stderr
    write_files(tmp_path, {"sim.py": source.replace("k=1", "k=-1")})
    assert "1 to do" in run().stderr
    assert len({record["data"]["origin"] for record in records(tmp_path / "out")}) == 3


@pytest.mark.parametrize(
    "top, draw",
    [
        ("", "np.random.normal"),
        ("rng = np.random.default_rng()", "rng.normal"),
        ("rng = np.random.RandomState(3)", "rng.normal"),
        ("", "np.random.default_rng().normal"),
    ],
)
def test_a_seed_gives_one_table_and_two_seeds_two_whatever_the_generator(tmp_path, top, draw):
    source = f"import numpy as np\n{top}\ndef simulate(rows):\n    return {draw}(size=(rows, 3)), [(0, 1)]"
    write_files(tmp_path, {"sim.py": source})
    first, again = ([pd.read_csv(path) for path in generated(tmp_path, "sim.py:simulate", "seeds=2")] for _ in range(2))
    assert first[0].equals(again[0]) and first[1].equals(again[1])
    assert not set(first[0].to_numpy().ravel()) & set(first[1].to_numpy().ravel())


def test_neither_the_names_nor_the_places_of_an_arrays_columns_tell_the_causal_order(tmp_path):
    by_name, by_place = [], []
    for path in generated(tmp_path, "sim.py:simulate", "seeds=10", "dataset.simulate.strength=3"):
        table, truth = pd.read_csv(path), pd.read_csv(path.replace(".csv", ".truth.csv"))
        assert all(table[effect].var() > table[cause].var() for cause, effect in truth.to_numpy())
        by_name += list(truth["cause"] < truth["effect"])
        by_place += list(table.columns.get_indexer(truth["cause"]) < table.columns.get_indexer(truth["effect"]))
    assert 0.25 < pd.Series(by_name).mean() < 0.75 and 0.25 < pd.Series(by_place).mean() < 0.75


FAULTS = {
    "raises": ("raise KeyError('no weights')", "KeyError: 'no weights'"),
    "alone": ("return table", "return table, truth"),
    "flat": ("return table[:, 0], truth", "shape (300,)"),
    "turned": ("return table.T, truth", "matrix"),
    "short": ("return table[:100], truth", "100 rows"),
    "stranger": ("return pd.DataFrame(table, columns=list('abcde')), [('a', 'zz')]", "'zz'"),
    "twice": ("return pd.DataFrame(table, columns=list('aacde')), []", "two columns of one name"),
    "infinite": ("table[3, 1] = np.inf; return table, truth", "infinite"),
    "blank": ("table[:, 1] = np.nan; return table, truth", "unusable column"),
    "crashes": ("__import__('os')._exit(3)", "exit code 3"),
    "hangs": ("__import__('time').sleep(60)", "time limit"),
}


@pytest.mark.slow
def test_a_faulty_simulator_names_its_cause_and_the_other_runs_go_on(tmp_path):
    head = "(nodes, rows, seed):\n    table, truth = simulate(nodes, rows, seed)\n    "
    write_files(
        tmp_path, {"sim.py": CHAIN + "".join(f"def {name}{head}{body}\n" for name, (body, _) in FAULTS.items())}
    )
    result = run("time_limit=4", dataset=",".join(f"sim.py:{name}" for name in (*FAULTS, "simulate")))
    assert result.returncode == 1 and "Traceback" not in result.stderr
    runs = pd.read_csv("out/runs.csv").set_index("dataset")
    assert runs["status"].to_dict() == dict.fromkeys(FAULTS, "error") | {"simulate": "ok"}
    assert {name: cause for name, (_, cause) in FAULTS.items() if cause not in runs["reason"][name]} == {}


@pytest.mark.parametrize(
    "dataset, setting, cause",
    [
        ("sim.py", "seeds=1", "sim.py:simulate"),
        ("sim.py:simulat", "seeds=1", "Cannot load"),
        ("sim.py:simulate", "dataset.simulate.strenght=2", "strength"),
        ("sim.py:simulate", "dataset.simulate.rows=2", "grid.rows"),
        ("sim.py:simulate", "dataset.other.strength=2", "not one of your simulators"),
    ],
)
def test_a_wrong_setting_is_refused_before_any_fit(tmp_path, dataset, setting, cause):
    result = run(setting, dataset=dataset)
    assert result.returncode == 2 and cause in result.stderr and not (tmp_path / "out").exists()


def test_categories_skip_the_methods_that_cannot_take_them_and_hidden_nodes_need_a_word(tmp_path):
    source = """
import numpy as np, pandas as pd
def simulate(seed):
    hidden, a, b = np.random.random((3, 400))
    table = pd.DataFrame({"a": np.where(hidden + a > 1, "yes", "no"), "b": np.where(hidden + b > 1, "up", "down")})
    return table, [("hidden", "a"), ("hidden", "b")]
"""
    write_files(tmp_path, {"sim.py": source})
    settings = "methods=[flop,empty]", "dataset.simulate.hidden_nodes=true"
    assert "grid.nodes has no effect" in run(*settings).stderr
    by_method = {record["method"]["name"]: record for record in records(tmp_path / "out")}
    assert by_method["flop"]["reason"] == "does not take categorical data"
    assert by_method["empty"]["metrics"]["shd"] == 0 and len(by_method["empty"]["whole"]) == 2
    assert "0 to do" in run(*settings).stderr
