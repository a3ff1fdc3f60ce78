"""The store of reference results, and how runs are added to it and taken from it."""

import shutil

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.store.folder import Store, read_record, reference_folder
from experiments.store.packs import read_pack, write_pack
from tests.support import ROOT, TINY, glide_bench, records, store_results

from upkeep.reference import updating
from upkeep.reference.sweeps import SWEEPS

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=5,
)
MINE = f"method.mine.function={ROOT}/tests/fixtures/release-8da01d8/mine.py:learn"


@given(st.lists(st.fixed_dictionaries({"key": VALUES}, optional={"found": VALUES, "seed": VALUES}), min_size=1))
def test_any_records_survive_a_pack(tmp_path_factory, written):
    assert read_pack(write_pack(tmp_path_factory.mktemp("packs"), written)) == written


def test_the_reference_is_small_and_says_what_made_each_run():
    store = Store(reference_folder())
    assert sum(path.stat().st_size for path in store.pack_paths()) <= updating.MOST_BYTES
    stored = records(store.folder)
    assert len({record["key"] for record in stored}) >= 12_096  # the rows of release 0.3.0 stay
    for record in stored:
        assert record["commit"] and not record["commit"].endswith("dirty")
        assert record["method"]["study"] or record["fingerprint"]
        assert record["machine"]["host"] is None and "/" not in record["command"]
        assert "found" not in record or not record["data"].get("content")


def test_only_the_pictures_that_a_doc_shows_are_kept():
    text = "".join(page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    assert all(f"results/reference/{picture.name})" in text for picture in reference_folder().glob("*.png"))


def test_each_experiment_of_the_reference_has_sweeps_and_a_page():
    stored = {record["experiment"] for record in records(reference_folder())} - {"own"}
    assert stored == {sweep.split()[0].removeprefix("experiment=") for sweep in SWEEPS} | {"sachs_published"}
    assert stored == {page.stem for page in reference_folder().glob("*.md")} - {"README"}


def test_runs_are_added_as_new_files_and_only_slow_fits_keep_their_graphs(tmp_path, monkeypatch):
    reference, sweep = Store(tmp_path / "reference"), " ".join([*TINY, "methods=[empty]"])
    graphs = {"names": ["a", "b"], "truth": [[0, 1]], "found": [[1, 0, "-->"]]}
    outcomes = [{"seconds": 0.5, **graphs}, {"seconds": 60.0, **graphs}, {"status": "error"}]
    store_results(tmp_path / "first", [*sweep.split(), "seeds=3"], lambda run: outcomes[run.seed])
    assert [updating.add_runs(reference, [tmp_path / "first"]) for _ in range(2)] == [2, 0]
    (first,) = reference.pack_paths()
    content, (quick, slow) = first.read_bytes(), sorted(records(reference.folder), key=lambda record: record["seed"])
    assert "found" not in quick and slow["found"] == graphs["found"] and quick["found_digest"] == slow["found_digest"]

    updating.run_sweeps([sweep, f"{sweep} seeds=3"], reference, tmp_path / "scratch", [])
    assert [own["seed"] for own in records(tmp_path / "scratch/demo") if "reused_from" not in own] == [2]
    with monkeypatch.context() as patch, pytest.raises(ValueError, match="would be over"):
        patch.setattr(updating, "MOST_BYTES", len(content))
        updating.add_runs(reference, [tmp_path / "scratch/demo"])
    assert updating.add_runs(reference, [tmp_path / "scratch/demo"]) == 1
    assert len(reference.pack_paths()) == 2 and first.read_bytes() == content and len(records(reference.folder)) == 3


def test_the_folder_of_unbundled_tables_may_have_any_name(tmp_path, monkeypatch):
    (folder := tmp_path / "Anna's tables, 2").mkdir()
    (folder / "own.csv").write_text("a,b\n" + "".join(f"{row % 5},{row % 7}\n" for row in range(50)))
    (folder / "own.truth.csv").write_text("cause,effect\na,b\n")
    monkeypatch.setattr(updating, "UNBUNDLED", [("own", "experiment=own methods=[empty] seeds=1")])
    (sweep,) = updating.unbundled_sweeps(folder)
    assert [run.data.path for run in updating.runs_of(sweep)] == [str(folder / "own.csv")]


def test_a_method_of_ones_own_joins_the_reference_with_no_rival_fitted(tmp_path):
    case = ["experiment=extreme_er", "grid.edges=600", "grid.mechanism=linear", "seeds=2", "metrics=[cpdag_shd]"]
    result = glide_bench("run", *case, "methods=[mine,glide,xges]", MINE, "reuse=reference", f"out={tmp_path}")
    assert result.returncode == 0 and "2 to do" in result.stderr and "4 runs are reused from reference" in result.stderr
    assert "4 runs were not fitted here, and are reused from reference" in (tmp_path / "report.html").read_text()
    errors = pd.read_csv(tmp_path / "runs.csv").pivot(index="seed", columns="method", values="cpdag_shd")
    differences = pd.read_csv(tmp_path / "tables/extreme_er-1-cpdag_shd-difference.csv").set_index("Method")
    assert f"{(errors['mine'] - errors['xges']).mean():.1f} ± " in differences.loc["mine"].iloc[0]
    assert differences.loc["mine", "Shared seeds"] == 2

    assert glide_bench("report", tmp_path, "reference", "--out", tmp_path / "all").returncode == 0
    joined = pd.read_csv(tmp_path / "all/runs.csv")
    assert {"mine", "pc", "glide_plus"} < set(joined["method"]) and set(joined["edges"]) == {600}
    assert not joined.duplicated("key").any()
    assert "XGES" in glide_bench("compare", "reference", tmp_path).stdout


def test_reuse_takes_folders_and_a_folder_wins_over_the_word(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = ["run", *TINY, "methods=[empty]", "shard=0/1"]
    glide_bench(*command, "out=reference")
    glide_bench(*command, "out=other (é)", "first_seed=1")
    notes = glide_bench(*command, "seeds=3", "reuse=[reference,other (é)]", "out=new").stderr
    assert "1 to do" in notes and "reused from other (é): 1 of empty" in notes
    assert list(pd.read_csv("new/runs.csv")["reused_from"].fillna("")) == ["reference", "other (é)", ""]
    assert "holds no stored runs" in glide_bench(*command, "reuse=nowhere").stderr


def test_nothing_is_written_into_the_reference(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    before = sorted(reference_folder().rglob("*"))
    assert glide_bench("report", "reference", "--experiment", "priors").returncode == 0
    assert (tmp_path / "results/reference-report/figures/priors.pdf").exists()
    assert glide_bench("run", *TINY, f"out={reference_folder()}").returncode == 2
    assert sorted(reference_folder().rglob("*")) == before


@pytest.fixture
def folder(tmp_path):
    """One run is in a pack, and another in a file of its own."""
    glide_bench("run", *TINY, "methods=[empty]", "seeds=2", "shard=0/1", f"out={tmp_path}")
    store = Store(tmp_path)
    store.write_pack([read_record(store.paths()[0])])
    store.paths()[0].unlink()
    return store


@pytest.mark.parametrize(
    ("pattern", "content", "said"),
    [
        ("packs/*", "PAR1 cut short", "is damaged"),
        ("records/*/*", "[" * 100_000, "is damaged"),
        ("records/*/*", "[1, 2]", "is damaged"),
        ("plans/*", '{"metrics": "shd", "figure_metrics": [], "runs": {}}', "not a valid plan"),
        ("plans/*", '{"metrics": [], "figure_metrics": [], "runs": {"key": 7}}', "not a valid plan"),
        ("plans/*", '{"metrics": [], "figure_metrics": [], "runs": []}', "not a valid plan"),
        ("plans/*", '{"a":' * 100_000, "not a valid plan"),
    ],
    ids=range(7),
)
def test_a_faulty_file_is_named_and_left_as_it_is(folder, pattern, content, said):
    (faulty,) = folder.folder.glob(pattern)
    faulty.write_text(content)
    result = glide_bench("report", folder.folder, "--metrics", "shd")
    assert result.returncode == 0 and f"{faulty} is " in result.stderr and said in result.stderr
    assert faulty.read_text() == content and len(pd.read_csv(folder.folder / "runs.csv")) == 2 - (said == "is damaged")


def test_a_pack_of_a_later_format_stops_every_command(folder, tmp_path_factory):
    write_pack(folder.folder / "packs", [{"format_version": 2, "new": "form"}])
    copy = shutil.copytree(folder.folder, tmp_path_factory.mktemp("copy") / "store")
    commands = [[name, folder.folder] for name in ("report", "verify", "graphs")] + [["paper", "--from", folder.folder]]
    for command in (*commands, ["run", *TINY, f"reuse={folder.folder}", f"out={copy.parent / 'out'}"]):
        result = glide_bench(*command)
        assert result.returncode == 2 and "later glide-bench" in result.stderr
    assert [path.read_bytes() for path in folder.pack_paths()] == [
        path.read_bytes() for path in Store(copy).pack_paths()
    ]
