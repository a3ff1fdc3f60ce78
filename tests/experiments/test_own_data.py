"""`experiment=own`, and setting two folders side by side."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from datagen.datasets import generate
from experiments.config.loading import load
from experiments.running.plan import plan
from experiments.running.workers.tasks import context_for
from experiments.store.folder import Store
from glide import InputError
from tests.support import TINY, dataset, glide_bench, named_arrows, records, run_on_garden, write_record


def test_a_folder_of_generated_tables_gives_the_results_of_their_experiment(tmp_path):
    settings = [*TINY, "grid.sites=[2]", "grid.mechanism=[linear,categorical]"]
    glide_bench("generate", *settings, f"out={tmp_path / 'my (é) data'}")
    glide_bench("run", *settings, "methods=[gies]", "shard=0/1", f"out={tmp_path / 'generated'}")
    own = ["experiment=own", f"grid.dataset=[{tmp_path / 'my (é) data'}]", "methods=[gies]", "seeds=1", "shard=0/1"]
    assert glide_bench("run", *own, f"out={tmp_path / 'own'}").returncode == 0
    expected, found = (pd.read_csv(tmp_path / out / "runs.csv") for out in ("generated", "own"))
    pd.testing.assert_frame_equal(found[["found_edges", "sites"]], expected[["found_edges", "sites"]])
    assert found["cpdag_shd"].iloc[-1] == expected["cpdag_shd"].iloc[-1]


def test_metrics_that_do_not_apply_to_a_cycle_or_to_tiers_stay_blank(tmp_path):
    data = dataset("linear", 6, 7, rows=2000)
    arrows = sorted(named_arrows(data.truth))
    for name in ("cyclic", "tiered"):
        data.table.assign(id=range(2000)).to_csv(tmp_path / f"{name}.csv.gz", index=False)
    edges = "".join(f'  "{cause}" -> "{effect}";\n' for cause, effect in [*arrows, arrows[0][::-1]])
    (tmp_path / "cyclic.truth.dot").write_text(f"digraph {{\n{edges}}}\n")
    order = data.truth.causal_order()
    tiers = "".join(f"{data.truth.names[node]},{10 * tier}\n" for tier, node in enumerate(order))
    (tmp_path / "tiered.tiers.csv").write_text(f"column,tier\n{tiers}")
    files = f"grid.dataset=[{tmp_path / 'cyclic.csv.gz'},{tmp_path / 'tiered.csv.gz'}]"
    result = glide_bench("run", "experiment=own", files, "methods=[xges,empty]", "seeds=1", f"out={tmp_path / 'out'}")
    assert result.returncode == 0, result.stderr
    cyclic, tiered = pd.read_csv(tmp_path / "out/runs.csv").query("method == 'xges'").itertuples()
    assert cyclic.skeleton_recall == 1 and pd.isna([cyclic.cpdag_shd, cyclic.sid, tiered.shd]).all()
    assert tiered.committed_right == round(7 * tiered.committed_share) > 0 == tiered.committed_wrong

    (tmp_path / "tiered.tiers.csv").write_text("column,tier\nX1,0\nX99,1\n")
    result = glide_bench("run", "experiment=own", files, f"out={tmp_path / 'never'}")
    assert result.returncode == 2 and "'X99'" in result.stderr and not (tmp_path / "never").exists()
    assert "grid.dataset=[mine.csv]" in glide_bench("run", "experiment=own").stderr


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    out = tmp_path_factory.mktemp("first")
    glide_bench("run", *TINY, "methods=[varsort,empty]", "seeds=4", "threads=1", "shard=0/1", f"out={out}")
    return out


def changed_copy(first, out, change):
    shutil.copytree(first, out)
    for record in records(out):
        Store(out).path("demo", record["key"]).unlink()
        if changed := change(record):
            write_record(out, changed)
    return out


def test_compare_pairs_the_seeds_that_both_folders_have(first, tmp_path):
    def worse(record):
        record["metrics"]["shd"] += (1, 2, 3, 0)[record["seed"]]
        record["method"]["version"] = "2"
        return record | {"threads": 8} if record["seed"] < 3 and record["method"]["name"] == "varsort" else None

    result = glide_bench("compare", first, second := changed_copy(first, tmp_path / "second", worse))
    found = pd.read_csv(second / "comparison/comparison.csv").set_index("metric")
    assert found.loc["shd", ["seeds", "difference", "difference_ci95"]].tolist() == pytest.approx(
        [3, 2, 2.484], abs=1e-3
    )
    assert (
        "+2.0 ± 2.5" in result.stdout
        and "seconds" not in found.index
        and "different processors, devices" in result.stderr
    )
    assert "Empty graph" in (second / "comparison/comparison.html").read_text()
    nothing = changed_copy(first, tmp_path / "nothing", lambda record: record | {"seed": record["seed"] + 10})
    assert glide_bench("compare", first, nothing).returncode == 2


def test_a_joint_report_names_what_it_drops_and_pools_no_unlike_times(first, tmp_path):
    def elsewhere(record):
        if record["seed"] == 0:
            record["metrics"]["sid"] = None
            return record | {"seed": 9, "key": record["key"][::-1], "threads": 8, "seconds": 1000}
        return record

    second = changed_copy(first, tmp_path / "second", elsewhere)
    notes = glide_bench("report", second, first, "--metrics", "sid,seconds").stderr
    assert f"Writing into {second}" in notes and "6 runs are in several folders" in notes
    summary = pd.read_csv(second / "summary.csv")
    assert (summary["seeds"] == 5).all() and (summary["seconds"] < 10).all()
    assert summary["fewer_seeds"].str.contains("sid: 4, seconds: 4").all()
    assert "(over 4 of the seeds)" in (second / "tables/demo-1-sid.md").read_text()


def test_generated_targets_are_used_and_an_edit_of_them_counts(tmp_path):
    experiment = ["grid.sites=[3]", "grid.intervention=[hard]", "grid.rows=[600]"]
    table = Path(glide_bench("generate", *TINY, *experiment, f"out={tmp_path}").stdout.strip())
    targets = table.with_suffix(".targets.csv")

    def planned():
        return plan(load(["experiment=own", f"grid.dataset=['{table}']", "seeds=1"])[1])

    run = next(run for run in planned() if run.method.name == "glide_plus_targets")
    written = pd.read_csv(targets).groupby("site")["column"].agg(list)
    given = context_for(run, generate(run.data, 0), 1, "cpu").targets
    assert run.why_not_applicable() is None and given == {0: [], 1: written["s1"], 2: written["s2"]}
    targets.write_text("site,column\ns1,nothing\n")
    with pytest.raises(InputError, match="targets.csv does not fit"):
        planned()


def test_tables_with_long_names_get_their_report(garden):
    for place in ("northern", "southern", "western"):
        for ending in ("csv", "truth.csv"):
            shutil.copy(f"garden.{ending}", f"garden_survey_of_the_{place}_district_in_the_spring_of_2026.{ending}")
    result = glide_bench("run", "experiment=own", "grid.dataset=[.]", "seeds=1", "methods=[empty]", "metrics=[shd,f1]")
    assert result.returncode == 0 and (garden / "results/own/report.html").exists()


def test_a_row_without_any_value_is_left_out(garden, caplog):
    header, *rows = (garden / "garden.csv").read_text().splitlines()
    (garden / "garden.csv").write_text("\n".join([header, "-,-,-,-,-", *rows]))
    assert run_on_garden("methods=[empty]").returncode == 0 and "1 rows have no value" in caplog.text
    assert records("out")[0]["data"]["rows"] == len(rows)
