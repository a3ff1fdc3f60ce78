"""Users' truths and the graphs of their methods, in whole runs."""

import numpy as np
import pandas as pd
import pytest

import datagen
from baselines.protocol import Context
from datagen.datasets import checked, generate
from datagen.spec import DataSpec
from experiments.config.methods import resolve
from glide import InputError
from tests.support import glide_bench, records

ARROWS = [("a", "c"), ("b", "c"), ("b", "f"), ("c", "d"), ("d", "e")]
TRUE = pd.DataFrame([[int((i, j) in ARROWS) for j in "abcdef"] for i in "abcdef"], list("abcdef"), list("abcdef"))
FUNCTIONS = f"""
import random
import numpy as np
TRUE = np.array({TRUE.to_numpy().tolist()})
def true(table): return TRUE[np.ix_(*[["abcdef".index(name) for name in table]] * 2)]
def weights(table): return true(table) + 1e-4 * (1 - np.eye(6))
def turned(table): return true(table).T
def cyclic(table): return true(table) + true(table).T
def listed(table, least=0): return [edge for edge in {ARROWS} if least < 1]
def unseeded(table):
    import torch
    return np.random.rand(6, 6) * torch.rand(6, 6).numpy() * random.random()
"""


@pytest.fixture
def table(tmp_path):
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 6)), columns=list("abcdef"))
    for cause, effect in ARROWS:
        values[effect] += values[cause]
    values.to_csv(tmp_path / "t.csv", index=False)
    TRUE.to_csv(tmp_path / "t.truth.csv")
    (tmp_path / "mine.py").write_text(FUNCTIONS)
    return tmp_path / "t.csv"


def run(table, functions, *settings):
    own = [f"method.{name}.function={table.parent}/mine.py:{function}" for name, function in functions.items()]
    words = ["experiment=own", f"grid.dataset=[{table}]", "seeds=1", "n_jobs=1", f"out={table.parent}/out", "shard=0/1"]
    result = glide_bench("run", *words, f"methods=[{','.join(functions)}]", *own, *settings)
    return {record["method"]["name"]: record for record in records(table.parent / "out")}, result.stderr


def test_scores_are_kept_doubts_are_noted_and_global_generators_are_seeded(table):
    functions = {"raw": "weights", "cut": "weights", "first": "unseeded", "second": "unseeded", "swept": "listed"}
    functions |= {name: name for name in ("turned", "cyclic", "listed")}
    scores = [f"method.{name}.returns=scores" for name in ("cut", "first", "second")]
    found, notes = run(table, functions, *scores, "method.cut.edge_threshold=1e-2", "method.swept.least=[0,1]")
    assert [found[name]["metrics"]["shd"] for name in ("raw", "cut", "listed")] == [15, 0, 0]
    assert found["cut"]["metrics"]["auprc"] == 1 and found["listed"]["metrics"]["auprc"] is None
    assert found["first"]["scores"] == found["second"]["scores"]
    assert "method.raw.edge_threshold" in notes and "method.cut.edge_threshold" not in notes
    assert "5 arrows of turned's graph are the reverse" in notes and "cycle in cyclic's graph" in notes
    assert "-m method.swept.least=0,1" in notes


def test_a_turned_truth_is_noted_and_can_be_turned(table):
    TRUE.T.to_csv(table.with_suffix(".truth.csv"))
    assert "`column causes row`" in run(table, {"listed": "listed"})[1]
    TRUE.T.to_csv(table.with_suffix(".truth.csv"), index_label="column causes row")
    assert set(generate(DataSpec(str(table), ""), 0).truth.arrows) == set(map(tuple, np.argwhere(TRUE.to_numpy())))


def test_a_true_node_that_the_table_lacks_is_hidden_unless_it_looks_mistyped(table, caplog):
    table.with_suffix(".truth.csv").write_text("cause,effect\na,c\nb,c\nb,f\nc,d\nd,link\nlink,e")
    found, notes = run(table, {"listed": "listed"})
    assert (notes + caplog.text).count("taken as hidden: 'link'") == 1
    assert (found["listed"]["metrics"]["shd"], found["listed"]["metrics"]["pag_adjacency_f1"]) == (0, 1)
    table.with_suffix(".truth.csv").write_text("cause,effect\nA,c")
    with pytest.raises(InputError, match="does not fit"):
        checked(DataSpec(str(table), ""))


def test_a_generated_series_keeps_its_lags_and_gives_blocks_of_rows(tmp_path):
    case = ["grid.nodes=4", "grid.edges=2", "grid.rows=200", "grid.mechanism=sine", "grid.violation=low_memory"]
    path = glide_bench(
        "generate", "experiment=demo", *case, "grid.dataset=er", "seeds=1", f"out={tmp_path}"
    ).stdout.strip()
    whole = datagen.simulate("er", "sine", 4, 2, 200, 0, violation="low_memory")
    part = generate(DataSpec(path, "", rows=50), seed=3)
    assert part.lagged == whole.lagged
    block = part.table[whole.table.columns]
    first = np.abs(whole.table.to_numpy() - block.to_numpy()[0]).sum(axis=1).argmin()
    assert np.allclose(block, whole.table[first : first + 50])


def test_scattered_rows_are_not_taken_for_a_series(table):
    found = run(table, {}, "methods=[pcmci_plus]", "grid.rows=[100]")[0]
    assert "not form a series" in found["pcmci_plus"]["reason"]


@pytest.mark.parametrize("name", ["notears", "notears_mlp", "dagma", "lingam", "var_lingam", "varsort", "glide_plus"])
def test_a_built_in_method_scores_its_own_arrows_whatever_the_order_of_the_columns(name):
    (config,) = resolve([name], {}, {}, None)
    if config.missing_library():
        pytest.skip(config.missing_library())
    method, table = config.load(), datagen.simulate("er", "linear", 5, 4, 500, 0, noise="uniform").table
    found = method.fit(table.iloc[:, ::-1], method.parameters(**config.parameters), Context())
    scored = set(zip(found.scores.causes.tolist(), found.scores.effects.tolist(), strict=True))
    assert found.arrows and set(found.arrows) <= scored
