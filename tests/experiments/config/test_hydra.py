"""What users of Hydra type, and settings that must not be ignored in silence."""

import os
from datetime import date

import pytest
import yaml

from experiments.config.loading import load
from experiments.config.multirun import expand_sweeps
from experiments.config.primary import Primary
from experiments.running.plan import plan
from glide import InputError
from tests.support import TINY, glide_bench, records


def experiments(folder, **files):
    (folder / "experiment").mkdir()
    for name, content in files.items():
        (folder / "experiment" / f"{name}.yaml").write_text("# @package _global_\n" + yaml.safe_dump(content))
    return f"config_dir={folder}"


def test_includes_nest_and_pass_their_settings_down(tmp_path):
    small = {"methods": ["pc"], "seeds": 5, "grid": {"nodes": [5]}}
    where = experiments(
        tmp_path,
        quick=small | {"time_limit": 7},
        slow=small | {"grid": {"nodes": [6]}},
        both={"include": ["quick", "slow"], "seeds": 3, "methods": ["empty"]},
        top={"include": ["both"], "standardize": True, "seeds": 2},
        loop={"include": ["loop"]},
        bossy=small | {"threads": 2},
        above_bossy={"include": ["bossy"]},
    )
    runs = plan(load([where, "experiment=top"])[1])
    described = {(run.method.name, run.data.nodes, run.data.standardize, run.limits.seconds) for run in runs}
    assert len(runs) == 4 and described == {("empty", 5, True, 7), ("empty", 6, True, 172_800)}
    assert {run.limits.seconds for run in plan(load([where, "experiment=top", "time_limit=9"])[1])} == {9}
    for name, message in (("loop", "includes itself"), ("above_bossy", "bossy sets threads")):
        with pytest.raises(InputError, match=message):
            load([where, f"experiment={name}"])


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (["launcher.partition=cpu"], "Add launcher=slurm"),
        (["hydra/launcher=submitit_slurm"], "launcher=slurm"),
        (["+tag=x"], "Unknown key 'tag'"),
        (["seeds=1,2"], "-m"),
        (["out=${nowhere}"], "Cannot use out"),
        (["~method.pc.alpha"], "deletes nothing"),
        (["methods=[empty]", "method.pc.alpha=0.1"], "method.pc has no effect"),
        (["grid.dataset=[asia]"], "grid.nodes has no effect"),
        (["grid.mechanism=[categorical]", "grid.noise=[uniform]"], "grid.noise has no effect"),
        (["launcher=slurm", "launcher.time=60"], "is not below launcher.time"),
        (["launcher=slurm", "memory_limit=64"], "above launcher.memory"),
    ],
)
def test_no_setting_is_ignored_in_silence(settings, said):
    result = glide_bench("run", *TINY, "dry_run=true", *settings)
    assert said in result.stdout + result.stderr


def test_settings_that_have_an_effect_get_no_note():
    assert (
        "no effect"
        not in glide_bench("run", *TINY, "grid.noise=[uniform]", "method.glide.gamma=0.6", "dry_run=true").stdout
    )


def test_interpolations_additions_and_deletions():
    out = "out=res/${now:%Y-%m-%d}/${hydra:runtime.choices.experiment}-${tag}-${seeds} (1)"
    named = load([*TINY, out, "+tag=x", "+threads=2", "~time_limit", "method.glide.n_priors=${threads}"])[0]
    assert named.config.out == f"res/{date.today()}/demo-x-1 (1)"
    assert (named.config.time_limit, named.method_overrides) == (None, {"glide": {"n_priors": 2}})
    assert "boss" not in load(["experiment=demo", "budget=hours", "~substitutes.boss"])[0].config.substitutes
    assert (
        len(plan(load(["experiment=peer_settings", "methods=[xges]", "seeds=1", "~method.xges.node_penalty"])[1])) == 6
    )


def test_sweeps_are_those_of_hydra():
    commands = expand_sweeps(
        ["experiment=glob(extreme*)", "seeds=range(1,3)", "methods=[pc,empty],[glide]", "out=a (1)"]
    )
    assert len(commands) == 8 and commands[0] == [
        "experiment=extreme_bipartite",
        "seeds=1",
        "methods=[pc,empty]",
        "out=a (1)",
    ]


def test_cfg_prints_the_config_and_runs_nothing(tmp_path):
    arguments = ["run", *TINY, f"out={tmp_path}/${{seeds}}", "method.glide.gamma=0.6", "--cfg", "job"]
    shown, resolved = (yaml.safe_load(glide_bench(*arguments, *more).stdout) for more in ([], ["--resolve"]))
    assert (shown["out"], resolved["out"]) == (f"{tmp_path}/${{seeds}}", f"{tmp_path}/1")
    assert shown["method"] == {"glide": {"gamma": 0.6}} and not os.listdir(tmp_path)


def test_a_config_of_ones_own_is_an_experiment(tmp_path):
    (tmp_path / "mine.yaml").write_text("defaults: [{budget: laptop}]\nmethods: [empty]\ngrid: {nodes: [5]}\n")
    named = load(["seeds=2"], Primary.read(str(tmp_path), "mine"))[0]
    assert (named.name, named.config.time_limit, len(plan([named]))) == ("mine", 300, 2)


def test_a_multirun_shares_a_folder_and_its_saved_config_runs_the_same_again(tmp_path):
    settings = [
        "experiment=robustness",
        "methods=[empty]",
        "seeds=1",
        "grid.mechanism=[counts]",
        "grid.edges=3",
        "grid.rows=50",
    ]
    assert glide_bench("run", "-m", *settings, "grid.nodes=5,6", f"out={tmp_path}", "shard=0/1").returncode == 0
    assert sorted(record["data"]["nodes"] for record in records(tmp_path)) == [5, 6]
    assert "grid.nodes=6" in yaml.safe_load((tmp_path / ".hydra/overrides.yaml").read_text())
    for saved in (tmp_path / ".hydra").glob("**/config.yaml"):
        again = glide_bench("run", "--config-dir", saved.parent, "--config-name", "config", "dry_run=true")
        assert again.stdout.count("1 runs, 0 to do") == 1 + (saved.parent.name == ".hydra"), again.stderr
    assert len(list((tmp_path / ".hydra").glob("*/config.yaml"))) == 2


@pytest.mark.parametrize(
    ("out", "folders"),
    [
        ("${method.pc.alpha}", ["0.01", "0.05"]),
        ("${method.pc_ranks.max_depth}-${hydra.job.num}", ["3-0", "3-1"]),
        ("${hydra:job.override_dirname}", [f"dry_run=true,experiment=demo,method.pc.alpha={a}" for a in (0.01, 0.05)]),
    ],
)
def test_each_command_of_a_multirun_can_name_its_folder(tmp_path, out, folders):
    settings = ["method.pc.alpha=0.01,0.05", "experiment=demo", "dry_run=true", f"out={tmp_path}/{out}"]
    shown = glide_bench("run", "-m", *settings, "--cfg", "job", "--resolve")
    assert [own["out"] for own in yaml.safe_load_all(shown.stdout)] == [f"{tmp_path}/{name}" for name in folders]
