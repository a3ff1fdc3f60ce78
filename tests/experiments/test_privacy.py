"""A results folder is safe to hand over, and safe to receive."""

import platform
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from msgspec.structs import replace as evolve

from datagen.datasets import checked, generate
from datagen.sources.files import copy_of
from datagen.spec import DataSpec
from experiments.output.privacy import anonymous
from experiments.store.folder import Store, read_record
from tests.support import (
    ROOT,
    SEED,
    TINY,
    garden_table,
    glide_bench,
    records,
    run_on_garden,
    write_files,
    write_garden,
    write_record,
)

WITH_CODES = garden_table().assign(code=[f"PLOT-{number}" for number in range(100)])


def text_in(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.suffix not in (".pdf", ".png"))
    return "\n".join(f"{path.relative_to(folder)}\n{path.read_text()}" for path in files)


def replay(folder, *settings):
    return glide_bench("run", "--config-dir", f"{folder}/.hydra", "--config-name", "config", *settings)


def test_by_default_a_folder_has_no_value_no_host_no_absolute_path_and_no_unused_config(garden, monkeypatch):
    monkeypatch.setattr(platform, "node", lambda: "lab-machine-7")
    write_garden(garden, WITH_CODES)
    files = {
        "fails.py": "def learn(table):\n    raise ValueError(f'{__file__} on lab-machine-{3 + 4}: {table.rain[0]}')\n",
        "program.py": "import sys\nopen(sys.argv[2], 'w').write('cause,effect')\n",
        "conf/method/fails.yaml": f"function: {garden}/fails.py:learn\n",
        "conf/method/unused.yaml": "base: pc\nlabel: Secret plan\n",
        "conf/experiment/unused.yaml": "# @package _global_\ntitle: Secret plan\n",
    }
    write_files(garden, files)
    program = f"method.program.command={sys.executable} {garden}/program.py {{table}} {{graph}}"
    settings = ["methods=[fails,program]", program, f"grid.dataset=[{garden}/garden.csv]", f"out={garden}/out"]
    value = str(abs(WITH_CODES["rain"][0]))
    assert value in run_on_garden(*settings).stderr
    glide_bench("run", *TINY, "methods=[empty]", "shard=0/1", "out=more")
    glide_bench("report", garden / "out", garden / "more", "--out", garden / "both", "--metrics", "shd")
    for text in map(text_in, ("out", "both")):
        assert "ValueError" in text
        for private in (value, "PLOT-", "lab-machine-7", "Secret plan", str(garden.parent), str(ROOT), sys.prefix):
            assert private not in text
    assert "2 runs, 1 to do" in replay("out").stderr  # an error is always tried again


def test_verify_and_a_replay_find_the_table_by_its_content_or_say_how(garden, tmp_path_factory, monkeypatch):
    run_on_garden("methods=[pc]")
    (garden / "data").mkdir()
    for name in ("garden.csv", "garden.truth.csv"):
        (garden / name).rename(garden / "data" / name)
    assert "0 to do" in replay("out").stderr
    for path in list(garden.glob("data/*")):
        path.rename(path.with_name(path.name.replace("garden", "renamed")))
    assert glide_bench("verify", "out").returncode == 0

    monkeypatch.chdir(tmp_path_factory.mktemp("far") / ".")
    shutil.copytree(garden / "out", "a/b/out")
    result = glide_bench("verify", "a/b/out")
    assert result.returncode == 2 and "garden.csv was not found" in result.stderr and "--tables" in result.stderr
    assert glide_bench("verify", "a/b/out", "--tables", garden).returncode == 0
    saved_again = garden / "data/renamed.csv"
    saved_again.write_text(saved_again.read_text().replace(",", ";"))
    assert glide_bench("verify", "a/b/out", "--tables", saved_again).returncode == 0


def test_a_copy_has_only_the_used_columns_and_stands_for_the_table(garden):
    write_garden(garden, WITH_CODES)
    run_on_garden("methods=[pc]", "copy_tables=true")
    assert "PLOT-" not in text_in("out") and str(WITH_CODES["rain"][0]) in text_in("out")
    assert "sources/tables has copies" in run_on_garden("methods=[pc]", "dry_run=true").stdout
    (garden / "garden.csv").unlink()
    assert glide_bench("verify", "out").returncode == 0 and "2 runs, 1 to do" in replay("out", "seeds=2").stderr


def test_a_copy_is_read_exactly_as_its_original(tmp_path):
    rng = np.random.default_rng(SEED)
    others = {"=kind, of": rng.choice(["a", "b", None], 100), "level": rng.choice([1.5, 3, np.nan], 100)}
    table = WITH_CODES.assign(**others, site=rng.choice(["north", "south"], 100), rain=rng.normal(size=100) * 1e-7)
    write_garden(tmp_path)
    (tmp_path / "garden.csv").unlink()
    table.to_parquet(tmp_path / "garden.parquet")
    (tmp_path / "garden.targets.csv").write_text("site,column\nsouth,wet\n")
    name, files = copy_of(tmp_path / "garden.parquet")
    write_files(tmp_path / "copy", {file: content.decode() for file, content in files.items()})
    cases = [
        checked(DataSpec(str(path), "measured", rows=60))
        for path in (tmp_path / "garden.parquet", tmp_path / "copy" / name)
    ]
    original, copy = (generate(case, 1) for case in cases)
    pd.testing.assert_frame_equal(original.table, copy.table, check_exact=True)
    assert cases[0] == cases[1] and (original.truth, original.targets) == (copy.truth, copy.targets)
    assert (original.sites == copy.sites).all()


def test_only_verify_with_run_code_runs_the_code_of_a_folder(garden):
    write_files(garden, {"m.py": "open('ran', 'w')\ndef learn(table):\n    return []\n"})
    glide_bench(
        "run", *TINY, "methods=[m,empty]", "method.m.function=m.py:learn", "shard=0/1", "metrics=[shd]", "out=out"
    )
    # A record may claim to be of a built-in method, and name the code in any field.
    own, built_in = sorted(records("out"), key=lambda record: record["method"]["name"] != "m")
    forged = built_in["method"] | {"parameters": {"function": "m.py:learn"}}
    write_record(Path("out"), built_in | {"key": "forged", "method": forged})
    (garden / "ran").unlink()
    for command in (
        ["report", "out"],
        ["compare", "out", "out"],
        ["paper", "figure2", "--from", "out"],
        ["graphs", "out", "--refit", "--pictures", "0"],
        ["run", *TINY, "methods=[empty]", "shard=0/1", "reuse=[out]"],
    ):
        assert glide_bench(*command).returncode == 0
    result = glide_bench("verify", "out")
    assert result.returncode == 0 and "the method m is code" in result.stderr and "--run-code" in result.stderr
    assert not (garden / "ran").exists()
    assert glide_bench("verify", "out", "--run-code").returncode == 0 and (garden / "ran").exists()

    write_record(Path("out"), own | {"metrics": own["metrics"] | {"shd": 0}})
    assert glide_bench("verify", "out").returncode == 1


def test_a_record_cannot_name_a_place_outside_the_folder(garden):
    glide_bench("run", *TINY, "seeds=2", "methods=[empty]", "shard=0/1", "metrics=[shd]", "out=out")
    path = Store(Path("out")).paths()[0]
    Store(Path("a/b/c")).write(evolve(read_record(path), experiment="../../outside"))
    Path("a/b/outside", path.name).replace(path)
    assert "is damaged" in glide_bench("report", "out", "--out", "joined").stderr and not Path("outside").exists()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('File "/home/a b/x.py", line 3', 'File ".../x.py", line 3'),
        ("grid.dataset=[/data/a.csv,/data/b.csv] shard=0/4", "grid.dataset=[.../a.csv,.../b.csv] shard=0/4"),
        ("in /opt/env/lib/site-packages/numpy/core.py", "in numpy/core.py"),
        ("x = (a)/b / c; see https://example.org/a or data/x.csv", None),
    ],
)
def test_absolute_paths_are_shortened_and_nothing_else(text, expected):
    assert anonymous(text) == (expected or text)
