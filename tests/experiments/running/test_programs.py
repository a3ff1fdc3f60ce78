"""Other people's programs as methods: nothing that they start or print outlasts them."""

import os
import signal
import sys

import numpy as np
import pandas as pd
import psutil
import pytest

from tests.support import TINY, glide_bench, mixed_table, needs, records, start, wait_until

# It leaves a child that has neither its parent nor its process group, and says who they are.
DETACHING = """
import os, sys, time
graph, pids, seconds = sys.argv[2:]
if os.fork() == 0:
    os.setsid()
    if (child := os.fork()) == 0:
        time.sleep(600)
    print(os.getppid(), child, file=open(pids, "a"), flush=True)
    os._exit(0)
os.wait()
time.sleep(float(seconds))
print("cause,effect", file=open(graph, "w"), flush=True)
"""


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def detaching(folder, seconds):
    (folder / "program.py").write_text(DETACHING)
    (folder / "pids").touch()
    return f"command='{sys.executable} {folder}/program.py {{table}} {{graph}} {folder}/pids {seconds}'"


def assert_all_end(folder):
    pids = [int(word) for word in (folder / "pids").read_text().split()]
    assert pids
    wait_until(lambda: all(map(has_ended, pids)), 20)


def test_stopping_discover_stops_its_program_and_removes_the_copy_of_the_table(tmp_path):
    mixed_table(rows=100).to_csv(table := tmp_path / "table.csv", index=False)
    (temporary := tmp_path / "temporary").mkdir()
    options = ["--method", "mine", "--set", detaching(tmp_path, 600)]
    process = start("discover", table, *options, env=os.environ | {"TMPDIR": str(temporary)})
    wait_until(lambda: (tmp_path / "pids").read_text() or process.poll() is not None)
    assert list(temporary.rglob("table.csv"))
    process.terminate()
    assert "Traceback" not in process.communicate()[1] and not list(temporary.rglob("*.csv"))
    assert_all_end(tmp_path)


@pytest.mark.parametrize(("seconds", "stop"), [(0, None), (600, "time limit"), (600, signal.SIGKILL)])
def test_a_detached_child_ends_with_its_fit(tmp_path, seconds, stop):
    method = ["methods=[mine]", f"method.mine.{detaching(tmp_path, seconds)}"]
    process = start(
        "run", *TINY, *method, f"time_limit={3 if stop == 'time limit' else 900}", "shard=0/1", f"out={tmp_path}/out"
    )
    if stop == signal.SIGKILL:
        wait_until((tmp_path / "pids").read_text)
        process.kill()
    process.communicate()
    assert_all_end(tmp_path)


def test_killing_warm_stops_its_compilers(tmp_path):
    process = start("warm", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    wait_until(psutil.Process(process.pid).children)
    compilers = [child.pid for child in psutil.Process(process.pid).children()]
    process.kill()
    process.communicate()
    wait_until(lambda: all(map(has_ended, compilers)), 20)
    assert not list(tmp_path.rglob("*.compiled"))


def test_only_the_end_of_what_a_method_prints_is_kept(tmp_path):
    (file := tmp_path / "chatty.py").write_text(
        "import os, sys, time\n"
        "def fit(table):\n"
        "    print(*['x' * 1_000_000] * 30, flush=True)\n"
        "    time.sleep(1)\n"
        "    print('The log has', os.fstat(1).st_size // 2_000_000, 'large parts', flush=True)\n"
        "    os._exit(3)\n"
        "if __name__ == '__main__':\n"
        "    fit(None)\n"
    )
    methods = [f"method.a.function={file}:fit", f"method.b.command='{sys.executable} {file} {{table}} {{graph}}'"]
    glide_bench("run", *TINY, "methods=[a,b]", *methods, "shard=0/1", f"out={tmp_path}/out")
    found = {own["method"]["name"]: own["reason"] + own["traceback"] for own in records(tmp_path / "out")}
    assert (
        all("The log has 0 large parts" in text and len(text) < 10_000 for text in found.values()) and len(found) == 2
    )


@needs("Rscript")
def test_r_reads_a_missing_category_as_missing(tmp_path):
    table = mixed_table(rows=300).mask(
        pd.DataFrame(np.tile(np.eye(10, 5, dtype=bool), (30, 1)), columns=mixed_table().columns)
    )
    table.to_csv(file := tmp_path / "table.csv", index=False)
    (script := tmp_path / "gaps.R").write_text(
        "arguments <- commandArgs(trailingOnly = TRUE)\n"
        "table <- read.csv(arguments[1], stringsAsFactors = TRUE)\n"
        "stopifnot(all(colSums(is.na(table)) == 30), nlevels(table$group) == 3)\n"
        "writeLines(c('cause,effect', 'age,dose'), arguments[2])\n"
    )
    options = ["--set", f"command='Rscript {script} {{table}} {{graph}}'", "--set", "takes_gaps=true"]
    done = glide_bench("discover", file, "--method", "mine", *options)
    assert done.returncode == 0 and "age,dose" in done.stdout, done.stderr
