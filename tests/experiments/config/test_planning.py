import sys

import pytest

from experiments.config.loading import load
from experiments.running.plan import plan, shard
from tests.support import TINY, glide_bench, records, write_files


def planned(*arguments):
    return plan(load(arguments)[1])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("experiment=extrem_er", "Did you mean 'extreme_er'"),
        ("methods=[glide,notaers]", "Did you mean 'notears'"),
        ("seed=3", "Did you mean 'seeds'"),
        ("grid.node=[5]", "Did you mean 'grid.nodes'"),
        ("grid.mechanism=[liner]", "Did you mean 'linear'"),
        ("grid.dataset=[alram]", "Did you mean 'alarm'"),
        ("budget=labtop", "Did you mean 'laptop'"),
        ("method.glide.gama=0.5", "Did you mean 'gamma'"),
        ("method.glid.gamma=0.5", "Did you mean 'glide'"),
        ("method.glide.gamma=1.5", "below 1"),
        ("method.pc.alpha=big", "alpha must be a number"),
        ("method.pc.true_blankets=true", "Only GLIDE"),
        ("method.mine.function=nowhere.py:f", "Cannot load"),
        ("grid.edges=[16]", "at most 15"),
        ("grid.nodes=[]", "empty"),
        ("grid.nodes=[1,", "Cannot read"),
        ("seeds=many", "seeds"),
        ("seeds=0", "from 1"),
        ("time_limit=-1", "above 0"),
        ("shard=4/4", "i/N"),
        ("launcher.partition='a b'", "letters"),
        ("demo", "key=value"),
    ],
)
def test_a_bad_setting_is_refused_before_any_work(tmp_path, setting, message):
    result = glide_bench("run", *TINY, f"out={tmp_path / 'out'}", setting)
    assert result.returncode == 2 and message in result.stderr and len(result.stderr) < 500
    assert not (tmp_path / "out").exists()


def test_cuda_without_a_gpu_is_refused_and_without_torch_a_run_is_skipped(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "no CUDA GPU" in glide_bench("run", *TINY, "device=cuda").stderr
    assert glide_bench("run", *TINY, "methods=[notears]", f"out={tmp_path}").returncode == 0
    assert [(own["status"], "pip install torch" in own["reason"]) for own in records(tmp_path)] == [("skipped", True)]


def test_the_plan_is_the_papers_and_shows_a_whole_picture_early():
    runs = planned("experiment=extreme_er", "methods=[notears_mlp,pc,glide]")
    assert len(runs) == 2 * 5 * 3 * 10
    assert {run.size for run in runs} == {(500, edges, 10_000) for edges in range(600, 1001, 100)}
    assert [(run.seed, run.method.name) for run in runs[:40:10]] == [
        (seed, name) for seed in (0, 1) for name in ("glide", "notears_mlp")
    ]
    assert {run.method.name for run in runs[200:]} == {"pc"}  # which is no line of Figure 3
    assert sorted(run.key for i in range(7) for run in shard(runs, i, 7)) == sorted(run.key for run in runs)


def test_the_budget_of_hours_has_a_point_for_each_of_the_papers_baselines():
    runs = planned("experiment=extreme_er", "budget=hours", "peers=true", "method.notears.lambda1=0.2")
    nine = {"pc", "gies", "fci_capped", "notears_capped", "notears_mlp_capped", "das", "score", "varsort", "r2sort"}
    for mechanism in ("linear", "nonlinear"):
        assert nine <= {run.method.name for run in runs if (run.data.mechanism, run.data.edges) == (mechanism, 1000)}
    capped = [run for run in runs if "notears" in run.method.name and "published" not in run.method.name]
    assert len(capped) == 4 and all("capped" in run.method.label for run in capped)
    assert {run.method.parameters["lambda1"] for run in capped if run.method.name == "notears_capped"} == {0.2}
    for settings in (["budget=paper"], ["budget=hours", "methods=[notears,notears_mlp]"]):
        names = {run.method.name for run in planned("experiment=extreme_er", *settings)}
        assert {name for name in names if name.startswith("notears")} - {"notears_published"} == {
            "notears",
            "notears_mlp",
        }


def test_sachs_has_a_standardised_case():
    assert {run.data.standardize for run in planned("experiment=sachs")} == {False, True}
    assert {run.data.standardize for run in planned("experiment=sachs", "standardize=true")} == {True}


def test_a_named_network_keeps_its_own_protocol():
    (run,) = planned("experiment=bnlearn", "grid.dataset=munin", "methods=glide", "seeds=1")
    assert (run.size, run.data.sites, run.data.concentration) == ((1041, 1397, 45_000), 9, 5)


def test_a_key_covers_what_changes_a_result_and_nothing_else():
    def key(*settings):
        return planned(*TINY, "methods=[gies]", *settings)[0].key

    assert key() == key("method.gies.lambda_value=1", "time_limit=5", "n_jobs=1", "method.gies.label=G")
    changes = [
        "method.gies.lambda_value=2",
        "first_seed=1",
        "grid.rows=[300]",
        "standardize=true",
        "grid.noise=[gumbel]",
    ]
    assert len({key(), *map(key, changes)}) == 6


def test_a_dry_run_writes_nothing_and_points_to_the_laptop_budget(tmp_path):
    result = glide_bench("run", "experiment=extreme_er", "dry_run=true", f"out={tmp_path / 'out'}")
    assert "1300 runs" in result.stdout and "budget=laptop" in result.stdout and not (tmp_path / "out").exists()


def test_a_long_plan_with_peers_says_how_to_leave_them_out(tmp_path):
    for settings, is_named in (
        (["peers=true", "time_limit=172800"], True),
        ([], False),
        (["methods=[notears_mlp,flop]"], False),
    ):
        result = glide_bench("run", "experiment=extreme_er", "dry_run=true", f"out={tmp_path}", *settings)
        assert ("peers=false" in result.stdout + result.stderr) == is_named


def test_a_case_can_add_methods_unless_the_command_names_its_own():
    runs = plan(load(["experiment=robustness", "seeds=1"])[1])
    for name in ("cam", "score", "notears_mlp_capped"):
        assert {run.data.mechanism for run in runs if run.method.name == name} == {
            "gp",
            "gp_additive",
            "post_nonlinear",
        }
    assert {run.method.name for run in plan(load(["experiment=robustness", "methods=[pc]"])[1])} == {"pc"}


def test_an_experiment_of_the_paper_plans_its_methods_and_peers_only_on_request(tmp_path):
    def methods(*settings):
        return {run.method.name for run in plan(load(["seeds=1", *settings])[1])}

    usual = methods("experiment=extreme_er")
    assert (
        usual
        == methods("experiment=figure3") | {"glide_plus", "empty"}
        == methods("experiment=extreme_er", "peers=false")
    )
    assert methods("experiment=extreme_er", "peers=true") >= usual | {"xges", "flop", "pc"}
    assert methods("experiment=extreme_er", "methods=[xges]") == {"xges"}
    write_files(
        tmp_path, {"experiment/mine.yaml": "# @package _global_\ndefaults: [extreme_er, _self_]\nmethods: [flop]"}
    )
    assert methods("experiment=mine", f"config_dir={tmp_path}") == {"flop"}
    printed = glide_bench("run", "experiment=extreme_er", "dry_run=true", f"out={tmp_path}").stdout
    assert "glide-bench paper figure3" in printed and "reuse=reference" in printed
