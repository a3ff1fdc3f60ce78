"""Stored runs are fitted again."""

from dataclasses import replace
from pathlib import Path

import pytest
from msgspec.structs import replace as evolve

from experiments.checking.differences import Pair, Verdict, compare, judged
from experiments.checking.refitting import Access, Rebuilder, finished_runs, refit
from experiments.checking.verifying import refittable, sample_of
from experiments.config.loading import load
from experiments.exhibits.notes import outcome
from experiments.running.ledger import Ledger
from experiments.running.plan import plan
from experiments.store.folder import Store, reference_folder
from experiments.store.graphs import graphs_of, score_record
from experiments.store.record import Record
from tests.support import TINY, glide_bench, on_processor, outcome_with, records, without, without_graphs, write_record

SWEEP = ["run", *TINY, "seeds=2", "shard=0/1"]


def with_graph(record, edges):
    """As if the method had found these edges."""
    record = without(record, ["scores"]) | {"found": edges, "determined": None}
    return record | {"metrics": record["metrics"] | score_record(Record.from_json(record))}


@pytest.fixture(scope="module")
def reference():
    return refittable(Rebuilder(reference_folder(), Access()), finished_runs(reference_folder(), (), (), []))[0]


@pytest.mark.slow
@pytest.mark.parametrize("part", ["every method", "glide", "glide_plus"])
def test_the_reference_repeats(reference, part):
    """If this fails after a change to a method, raise its `version` and run scripts/reference.py."""
    if part == "every method":
        chosen = sample_of(reference, len({pair.run.method.name for pair in reference}), seed=0)
    else:  # ours change most often, and differently on each kind of data
        chosen = sample_of([pair for pair in reference if pair.run.method.name == part], 20, seed=0)
    fresh = refit([pair.run for pair in chosen], n_jobs=1)
    outcomes = dict(zip((str(pair.run) for pair in chosen), judged(chosen, fresh, n_jobs=1), strict=True))
    assert not {run: why for run, (outcome_with, why) in outcomes.items() if outcome is Verdict.DIFFERENT}


def test_every_method_of_the_reference_has_runs_of_its_current_version(reference):
    stored = {record["method"]["name"] for record in records(reference_folder()) if record["status"] == "ok"}
    assert {pair.run.method.name for pair in reference} == stored
    assert all(pair.run.key == pair.stored.key for pair in reference)


def test_a_changed_graph_or_table_is_named(tmp_path):
    glide_bench(*SWEEP, "methods=[varsort,empty]", f"out={tmp_path}")
    result = glide_bench("verify", tmp_path)
    assert (result.returncode, result.stdout) == (0, "4 of 4 graphs are identical.\n")

    first, second = (record for record in records(tmp_path) if record["method"]["name"] == "varsort")
    write_record(tmp_path, with_graph(first, first["found"][1:]))
    write_record(tmp_path, second | {"fingerprint": "0:0:0"})
    result = glide_bench("verify", tmp_path, "--method", "varsort")
    assert result.returncode == 1 and result.stdout.endswith("0 of 2 graphs are identical.\n")
    assert "needs a new version" in result.stdout and "draws another table" in result.stdout


def test_runs_that_cannot_be_fitted_again_verify_nothing(tmp_path):
    glide_bench(*SWEEP, "methods=[empty]", f"out={tmp_path}")
    for record in records(tmp_path):
        write_record(tmp_path, record | {"method": record["method"] | {"version": "0"}})
    result = glide_bench("verify", tmp_path)
    assert result.returncode == 2 and "had version 0, and it is now at version 1" in result.stderr


@pytest.mark.parametrize(
    ("method", "processor", "expected"),
    [
        ("flop", "same", Verdict.EXCUSED),
        ("notears", "other", Verdict.EXCUSED),
        ("notears", "same", Verdict.DIFFERENT),
        ("glide", "other", Verdict.DIFFERENT),
        ("glide_plus", "other", Verdict.EXCUSED),
        ("glide_plus", "same", Verdict.DIFFERENT),
    ],
)
def test_which_methods_may_differ(method, processor, expected):
    (run,) = plan(load([*TINY, f"methods=[{method}]"])[1])
    record = (
        Ledger(Store(Path()), "").record_of(run, outcome_with(device="cpu", threads=1, metrics={"shd": 1})).as_json()
    )
    stored, fresh = (Record.from_json(record | on_processor(name)) for name in ("same", processor))
    assert compare(Pair(run, stored), fresh)[0] is Verdict.SAME
    assert compare(Pair(run, stored), evolve(fresh, metrics={"shd": 2}))[0] is expected


def test_only_the_commonest_reasons_against_a_refit_are_named(tmp_path):
    glide_bench("run", *TINY, "seeds=7", "shard=0/1", "methods=[empty]", f"out={tmp_path}")
    for number, record in enumerate(records(tmp_path)):
        write_record(tmp_path, record | {"method": record["method"] | {"version": f"0.{number}"}})
    printed = glide_bench("verify", tmp_path).stderr
    assert printed.count("runs cannot be fitted again") == 5 and "The same holds for 2 more" in printed


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    out = tmp_path_factory.mktemp("fitted")
    glide_bench("run", *TINY, "grid.nodes=[20]", "grid.rows=[2000]", "methods=[glide_plus]", "shard=0/1", f"out={out}")
    return records(out)[0]


def with_truth(record, arrows):
    return with_graph(record | {"truth": arrows}, record["found"])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda record: record | {"metrics": record["metrics"] | {"shd": 99}}, "stored shd is 99"),
        (lambda record: without_graphs(record) | {"metrics": record["metrics"] | {"f1": 2}}, "stored f1 is 2"),
        (lambda record: record | {"metrics": record["metrics"] | {"var_sortability": 0.0}}, "var_sortability"),
        (lambda record: with_truth(record, record["truth"][1:]), "stored truth"),
        (lambda record: record | {"found": [[0, 99, "-->"]]}, "Differs"),
        (lambda record: with_graph(record, []) | on_processor("other"), "the size of rounding"),
        (lambda record: with_graph(record, record["found"][::2]) | on_processor("other"), "the size of rounding"),
        (lambda record: without_graphs(with_graph(record, [])) | on_processor("other"), "the size of rounding"),
    ],
)
def test_a_record_that_was_changed_fails_with_its_checksum_mended(tmp_path, fitted, change, said):
    write_record(tmp_path, change(fitted))
    result = glide_bench("verify", tmp_path)
    assert result.returncode == 1 and said in result.stdout


def test_another_processor_excuses_one_edge(tmp_path, fitted):
    found = graphs_of(Record.from_json(fitted))[1]
    fewer = (replace(found, edges=found.edges[:i] + found.edges[i + 1 :]) for i in range(len(found.edges)))
    nearest = min(fewer, key=lambda graph: len(set(graph.cpdag().edges) ^ set(found.cpdag().edges)))
    write_record(tmp_path, with_graph(fitted, nearest.edges) | on_processor("other"))
    result = glide_bench("verify", tmp_path)
    assert result.returncode == 0 and "Differs, as it may" in result.stdout


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_damaged_file_fails(tmp_path, fitted, is_packed):
    store, fitted = Store(tmp_path), Record.from_json(fitted)
    store.write_pack([fitted]) if is_packed else store.write(fitted)
    (path,) = (*store.paths(), *store.pack_paths())
    path.write_bytes(path.read_bytes()[:-50])
    result = glide_bench("verify", tmp_path)
    assert result.returncode == 1 and path.name in result.stdout and "1 files are damaged" in result.stdout
