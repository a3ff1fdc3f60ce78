"""What one fit of a user's method imports or sets reaches no other fit."""

import os
import sys

import numpy as np

from experiments.user_code.libraries import library_of
from tests.support import GARDEN, glide_bench, records, run_on_garden, write_files

FROM_UTILS = "from utils import EDGES\ndef learn(table):\n    return EDGES\n"


def errors_by_method(out="out"):
    return {record["method"]["name"]: record["metrics"]["shd"] for record in records(out)}


def test_each_method_imports_its_own_neighbours_even_under_a_name_of_ours(garden):
    files = {"a/method.py": FROM_UTILS, "a/utils.py": f"EDGES = {GARDEN}", "b/method.py": FROM_UTILS}
    files |= {"b/utils.py": "from baselines import EDGES", "b/baselines.py": "EDGES = [('rain', 'fall')]"}
    write_files(garden, files)
    assert run_on_garden(a="a/method.py:learn", b="b/method.py:learn").returncode == 0
    assert errors_by_method() == {"a": 0, "b": 5}
    assert glide_bench("verify", "out", "--run-code").stdout == "2 of 2 graphs are identical.\n"
    assert "utils" not in sys.modules


def test_global_state_reaches_neither_another_method_nor_a_later_seed_nor_the_command(garden):
    source = f"""
import os
import numpy as np
os.environ["SET_AT_IMPORT"] = "1"
calls = []
def strict(table):
    np.seterr(all="raise")
    calls.append(1)
    return {GARDEN}[:len(calls)]
"""
    other = "import os\nimport numpy as np\ndef learn(table):\n    np.log(np.zeros(1))\n"
    write_files(
        garden, {"strict.py": source, "other.py": f"{other}    return {GARDEN} * ('SET_AT_IMPORT' not in os.environ)"}
    )
    assert run_on_garden("seeds=3", a="strict.py:strict", b="other.py:learn").returncode == 0
    assert (
        sorted((own["method"]["name"], own["metrics"]["shd"]) for own in records("out"))
        == [("a", 3)] * 3 + [("b", 0)] * 3
    )
    assert "SET_AT_IMPORT" not in os.environ and np.geterr()["divide"] != "raise"


def test_a_module_that_starts_a_thread_gets_a_new_process_for_each_fit(garden):
    source = f"""
from concurrent.futures import ThreadPoolExecutor
pool, calls = ThreadPoolExecutor(1), []
pool.submit(int).result()
def learn(table):
    pool.submit(calls.append, 1).result()
    return {GARDEN}[:len(calls)]
"""
    write_files(garden, {"threaded.py": source})
    assert run_on_garden("seeds=2", "time_limit=20", a="threaded.py:learn").returncode == 0
    assert [record["metrics"]["shd"] for record in records("out")] == [3, 3]


def test_imports_in_the_body_are_not_timed(garden):
    files = {
        "mine.py": "def learn(table):\n    import slow\n    return []\n",
        "slow.py": "import time\ntime.sleep(2)\n",
    }
    write_files(garden, files)
    assert "at the top of its file" in run_on_garden(a="mine.py:learn").stderr
    assert records("out")[0]["seconds"] < 2


def test_the_columns_of_a_users_table_are_shuffled_by_the_seed(garden):
    write_files(garden, {"mine.py": "def learn(table):\n    return list(zip(table, table.columns[1:]))\n"})
    run_on_garden("seeds=6", a="mine.py:learn")
    assert len({repr(record["found"]) for record in records("out")}) > 3


def test_a_users_method_is_the_users_whatever_its_name(garden):
    write_files(garden, {"mine.py": "def learn(table):\n    return []\n"})
    settings = ["experiment=extreme_er", "dry_run=true", "methods=[glider]", "method.glider.function=mine.py:learn"]
    assert "172800 s" in (plan := glide_bench("run", *settings).stdout) and "600 s" not in plan
    listed = run_on_garden("methods=[fci,glider]", glider="mine.py:learn").stdout
    assert listed.index("FCI") < listed.index("glider")


def test_a_file_whose_folder_has_gone_since_it_was_read_is_no_library(tmp_path):
    assert library_of(tmp_path / "gone" / "stat") is None
