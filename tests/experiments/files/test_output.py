"""No command removes or replaces a file that it did not write, or that the user has edited."""

import json
import resource

import pytest

from experiments.output.files import ASIDE, MANIFEST, write_files
from tests import support
from tests.support import TINY, glide_bench, start


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_its_own_files_are_replaced_and_the_outdated_ones_removed(tmp_path):
    write_files(tmp_path, {"a.csv": "1", "figures/b.pdf": "1"}, "report")
    write_files(tmp_path, {"c.csv": "1"}, "board")
    write_files(tmp_path, {"a.csv": "2"}, "report")
    assert contents(tmp_path) == {"a.csv": b"2", "c.csv": b"1"}


def test_an_edited_file_stays_and_one_of_unknown_origin_is_moved_aside(tmp_path, capsys):
    write_files(tmp_path, {"a.csv": "1", "b.csv": "1"}, "report")
    support.write_files(tmp_path, {"a.csv": "mine", "b.csv": "mine too", "c.csv": "theirs", "d.csv": "also theirs"})
    for text in "23":
        write_files(tmp_path, {"a.csv": text, "c.csv": text}, "report", outdated=["d.csv"])
    (aside,) = (tmp_path / ASIDE).glob("*/c.csv")
    kept = {
        "a.csv": b"mine",
        "b.csv": b"mine too",
        "d.csv": b"also theirs",
        str(aside.relative_to(tmp_path)): b"theirs",
    }
    assert contents(tmp_path) == kept | {"a.new.csv": b"3", "c.csv": b"3"}
    notes = capsys.readouterr().err
    assert all(f"{name}.csv" in notes for name in "abcd")


def test_a_manifest_from_someone_else_cannot_remove_a_file_outside_its_folder(tmp_path):
    write_files(tmp_path, {"a.csv": "1"}, "report")
    name, digest, group = json.loads((tmp_path / MANIFEST).read_text())
    lines = [json.dumps([place, digest, group]) for place in (f"../{name}", str(tmp_path / name))]
    support.write_files(tmp_path, {f"out/{MANIFEST}": "\n".join([*lines, "[1", "2"])})
    write_files(tmp_path / "out", {"b.csv": "1"}, "report")
    assert (tmp_path / name).exists()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["paper", "table4", "--out", "o"], "article.tex"),
        (["discover", "garden.csv", "--method", "pc", "--out", "o"], "edges.csv"),
        (["summarize", "garden.csv", "--out", "o/site.json"], "site.json"),
        (["generate", *TINY, "out=o"], "manifest.csv"),
        (["run", *TINY, "methods=[empty]", "shard=0/1", "out=o"], "runs.csv"),
        (["run", *TINY, "methods=[empty]", "shard=0/1", "out=o"], "plans/demo.json"),
    ],
)
def test_each_command_keeps_a_users_file_and_a_users_edit(garden, command, name):
    for text in ("mine", "edited"):
        support.write_files(garden / "o", {name: text})
        result = glide_bench(*command)
        assert result.returncode == 0 and name in result.stderr
    assert {b"mine", b"edited"} <= set(contents(garden / "o").values())


def test_an_item_without_runs_leaves_a_users_figure_of_its_name(garden):
    support.write_files(garden, {"ms/figure2.pdf": "mine"})
    glide_bench("run", *TINY, "methods=[empty]", "shard=0/1", "out=o")
    assert glide_bench("paper", "figure2", "--from", "o", "--out", "ms").returncode == 0
    assert (garden / "ms/figure2.pdf").read_text() == "mine"


def test_a_write_that_fails_leaves_all_old_files_whole(garden):
    assert glide_bench("discover", "garden.csv", "--method", "pc", "--out", "o").returncode == 0
    before = contents(garden / "o")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    process = start("discover", "garden.csv", "--method", "empty", "--out", "o", preexec_fn=limit)
    assert "Cannot write" in process.communicate()[1] and process.returncode == 2
    assert contents(garden / "o") == before
