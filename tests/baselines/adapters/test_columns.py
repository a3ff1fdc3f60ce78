"""Tables that the baselines' libraries cannot take as they are."""

import numpy as np
import pandas as pd
import pytest

from baselines.adapters.columns import usable
from tests.support import (
    TINY,
    garden_table,
    glide_bench,
    random_numbers,
    records,
    run_on_garden,
    without,
    write_files,
    write_garden,
    write_record,
)


def near_sum(unexplained):
    """The garden, and a column of whose variance two others explain all but about this share."""
    table = garden_table()
    noise = random_numbers(1).normal(size=len(table))
    return table.assign(zone=table["rain"] + table["sprinkler"] + (2 * unexplained) ** 0.5 * noise)


@pytest.mark.parametrize(("unexplained", "kept"), [(1e-10, 6), (1e-14, 5), (0, 5)])
def test_a_column_is_set_aside_only_where_andrey_would_refuse_it(unexplained, kept):
    from andrey.core.score import check_columns

    data = usable(near_sum(unexplained), full_rank=True)
    check_columns(np.cov(data.matrix, rowvar=False), len(data.matrix))
    assert len(data.kept) == kept


def test_a_stored_run_that_lost_a_column_to_the_former_threshold_is_fitted_again(garden):
    write_garden(garden, near_sum(1e-10))
    run_on_garden("methods=[gies_strong,empty]")
    for record in records("out"):
        write_record(garden / "out", without(record, ["revision"]) | {"found": []})
    assert "2 runs, 1 to do" in run_on_garden("methods=[gies_strong,empty]").stderr
    assert any(record["found"] for record in records("out")) and list(garden.glob("out/moved-aside/*/records/*/*"))


def test_a_stored_run_of_mlp_notears_on_a_gpu_is_fitted_again(tmp_path):
    from tests.support import store_results

    settings = [*TINY, "seeds=2", "methods=[notears_mlp]"]
    store_results(tmp_path, settings, lambda run: {"shd": 1, "device": "cuda:0" if run.seed else "cpu"})
    for record in records(tmp_path):
        write_record(tmp_path, without(record, ["revision"]))
    plan = glide_bench("run", *settings, f"out={tmp_path}", "dry_run=true").stdout
    assert "2 runs, 1 to do" in plan or "needs torch" in plan


@pytest.mark.parametrize("method", ["pc_strong", "gies_strong", "xges", "flop", "lingam"])
def test_a_wide_table_with_a_copied_column_gives_a_graph_or_a_short_message(garden, method):
    table = pd.DataFrame(random_numbers().normal(size=(25, 30))).add_prefix("g")
    table.assign(twice=2 * table["g1"]).to_csv("wide.csv", index=False)
    result = glide_bench("discover", "wide.csv", "--method", method)
    if method in ("flop", "lingam"):
        assert result.returncode == 2 and "25 rows for 30 usable columns" in result.stderr
    else:
        assert result.returncode == 0 and result.stdout.startswith("cause,effect")


def test_gies_names_a_column_that_varies_only_where_it_is_a_target(garden):
    table = garden_table().assign(site=["control", "treated"] * 50)
    write_garden(garden, table.assign(rain=table["rain"].where(table["site"] == "treated", 0)))
    write_files(garden, {"garden.targets.csv": "site,column\ntreated,rain\n"})
    assert "'rain' has a single value" in run_on_garden("methods=[gies_targets]").stderr
