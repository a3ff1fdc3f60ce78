import os
import shlex
import subprocess

import pytest

from experiments.config.loading import load
from experiments.plan import plan
from experiments.running.slurm import arrays, sbatch_options
from tests.support import COMMAND, ROOT, TEST_METHODS, TINY, glide_bench, needs, outcomes

SETTINGS = [*TINY, TEST_METHODS, "methods=[dawdles,empty]", "seeds=4"]

# Three tasks to an array at most. In both halves the third task is cancelled while it waits or runs.
SCRIPT = """
set -e
drain() { while [ -n "$(squeue -h)" ]; do sleep 0.3; done; }
count() { find "$1/records" -name '*.json' | wc -l; }

"$GLIDE_BENCH" run "$@" out=array launcher=slurm launcher.memory=2 launcher.wait=false
scancel "$(squeue -h -o %F | sort -n | head -1)_2"
drain; count array > counts
"$GLIDE_BENCH" run "$@" out=array launcher=slurm launcher.memory=2
"$GLIDE_BENCH" run "$@" out=array launcher=slurm shard=0/1  # with nothing left, nothing to wait for

job=$(sbatch --parsable --array=0-2 --mem=2G "$EXAMPLE" "$@" out=shards)
scancel "${job}_2"
drain; count shards >> counts
sbatch --array=0-2 --mem=2G "$EXAMPLE" "$@" out=shards
drain
"""


@needs("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare")
@pytest.mark.skipif(os.geteuid() != 0, reason="a SLURM of our own needs root")
def test_an_array_and_the_sbatch_example_equal_the_local_run_after_a_cancelled_task(tmp_path):
    given = {"GLIDE_BENCH": COMMAND, "EXAMPLE": str(ROOT / "scripts/shards.sbatch"), "MAX_ARRAY_SIZE": "3"}
    command = [ROOT / "scripts/local-slurm", "timeout", "240", "bash", "-c", SCRIPT, "-", *SETTINGS]
    result = subprocess.run(command, cwd=tmp_path, env=os.environ | given, capture_output=True, text=True)
    assert result.returncode == 0, shlex.join(SETTINGS) + result.stderr
    assert (tmp_path / "counts").read_text().split() == ["6", "6"]
    glide_bench("run", *SETTINGS, f"out={tmp_path / 'local'}", "shard=0/1")
    assert outcomes(tmp_path / "array") == outcomes(tmp_path / "shards") == outcomes(tmp_path / "local")


def test_gpu_methods_get_arrays_of_their_own_within_the_limit():
    settings = ["launcher=slurm", "launcher.gpus=1", "launcher.partition=cpu", "launcher.gpu_partition=a100"]
    named, experiments = load([*TINY, "methods=[glide,pc,notears]", "seeds=5", *settings])
    launcher = named.config.launcher
    made = arrays(plan(experiments), launcher, "auto", limit=3)
    assert [(on_gpu, [len(task) for task in tasks]) for on_gpu, tasks in made] == [
        *((False, [2] * count) for count in (3, 2)),
        *((True, [1] * count) for count in (3, 2)),
    ]
    assert sbatch_options(launcher, True).items() >= {"gres": "gpu:1", "partition": "a100"}.items()
    assert "gres" not in sbatch_options(launcher, False)
