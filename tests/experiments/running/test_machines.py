"""Other machines: made-up control groups, a made-up torch with GPUs, and the markers of other systems."""

import math
import os
import tomllib

import pytest
from packaging.requirements import Requirement

from experiments.config.loading import load
from experiments.running.gpus import count_gpus
from experiments.running.ledger import Ledger
from experiments.running.plan import plan
from experiments.running.resources import Resources, usable_cores, usable_memory
from experiments.running.workers import supervisor
from experiments.store.folder import Store
from glide import InputError
from glide.runtime import control_groups
from tests.support import ROOT, TINY, records

VERSION_2 = {
    "proc/self/cgroup": "0::/user.slice/job.scope/step\n",
    "sys/fs/cgroup/user.slice/memory.max": "2000000000\n",
    "sys/fs/cgroup/user.slice/cpu.max": "max 100000\n",
    "sys/fs/cgroup/user.slice/job.scope/memory.max": "3000000000\n",
    "sys/fs/cgroup/user.slice/job.scope/cpu.max": "50000 100000\n",
    "sys/fs/cgroup/user.slice/job.scope/step/memory.max": "max\n",
    "sys/fs/cgroup/other.slice/memory.max": "1000\n",
}
VERSION_1 = {
    "proc/self/cgroup": "7:pids:/elsewhere\n4:memory:/pbs/job\n2:cpu,cpuacct:/pbs/job\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
    "sys/fs/cgroup/memory/pbs/job/memory.limit_in_bytes": "2000000000\n",
    "sys/fs/cgroup/cpu/pbs/job/cpu.cfs_quota_us": "-1\n",
    "sys/fs/cgroup/cpu/pbs/job/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/cpu/pbs/cpu.cfs_quota_us": "100000\n",
    "sys/fs/cgroup/cpu/pbs/cpu.cfs_period_us": "100000\n",
}
CONTAINER = {
    "proc/self/cgroup": "0::/docker/abc\n",
    "sys/fs/cgroup/memory.max": "2000000000\n",
    "sys/fs/cgroup/cpu.max": "100000 100000\n",
}
TORCH = """
import os
from unittest.mock import MagicMock

cards = os.environ["CARDS"].split()
cuda, linalg, float64 = MagicMock(), MagicMock(), None
cuda.device_count.return_value, cuda.is_available.return_value = len(cards), "driverless" not in cards


def eye(size, dtype, device):
    card = cards[int(device.removeprefix("cuda:"))]
    if card == "old":
        raise RuntimeError("CUDA error: no kernel image is available for execution on the device\\nMore advice")
    if card == "broken":
        os.abort()
    return MagicMock()
"""


def make_groups(root, files, monkeypatch):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    monkeypatch.setattr(control_groups, "ROOT", root)


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1, CONTAINER], ids=["version 2", "version 1", "container"])
def test_the_tightest_limit_from_our_control_group_upwards_holds(tmp_path, files, monkeypatch):
    make_groups(tmp_path, files, monkeypatch)
    assert (usable_cores(), usable_memory(), control_groups.core_limit()) == (1, 1.8e9, 1)


def test_a_system_without_control_groups_has_no_limit(tmp_path, monkeypatch):
    make_groups(tmp_path, {}, monkeypatch)
    assert control_groups.memory_limit() == control_groups.core_limit() == math.inf


@pytest.mark.parametrize(("kills", "status"), [(1, "out_of_memory"), (0, "error")])
def test_a_kill_by_the_kernel_for_memory_is_no_error_to_be_retried(tmp_path, monkeypatch, kills, status):
    events = "sys/fs/cgroup/job/memory.events"
    make_groups(tmp_path, {"proc/self/cgroup": "0::/job\n", events: "oom 0\noom_kill 0\n"}, monkeypatch)
    (file := tmp_path / "greedy.py").write_text(
        f"import os\ndef fit(table):\n    if len(table) == 200:\n"
        f"        print('oom_kill {kills}', file=open({str(tmp_path / events)!r}, 'w'), flush=True)\n"
        "        os.kill(os.getpid(), 9)\n"
    )
    runs = plan(load([*TINY, "methods=[greedy]", f"method.greedy.function={file}:fit"])[1])
    supervisor.execute(runs, Ledger(Store(tmp_path / "out"), ""), Resources(1, 1, 0), lambda *_: None)
    assert [own["status"] for own in records(tmp_path / "out")] == [status]


@pytest.fixture
def with_cards(tmp_path, monkeypatch):
    (tmp_path / "torch.py").write_text(TORCH)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "4,5,6")
    return lambda cards: monkeypatch.setenv("CARDS", cards)


def test_gpus_that_fail_are_hidden_with_a_note_that_names_the_build_to_install(with_cards, capsys):
    with_cards("old new broken")
    assert count_gpus("auto", needed=True) == 1 and os.environ["CUDA_VISIBLE_DEVICES"] == "5"
    printed = " ".join(capsys.readouterr().err.split())
    assert "GPU 0 fails: CUDA error: no kernel image" in printed and "GPU 2 fails" in printed and "cu126" in printed


def test_without_a_gpu_that_works_the_cpu_is_used_unless_cuda_was_asked_for(with_cards, capsys):
    with_cards("driverless")
    assert count_gpus("auto", needed=True) == 0 and capsys.readouterr().err == ""
    with_cards("old")
    assert count_gpus("auto", needed=True) == 0 and "The CPU is used" in " ".join(capsys.readouterr().err.split())
    with pytest.raises(InputError, match="no kernel image.*cu126"):
        count_gpus("cuda", needed=True)


def test_an_intel_mac_is_asked_only_for_versions_that_have_wheels_for_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = [line.partition("#")[0] for line in (ROOT / "constraints.txt").read_text().splitlines()]
    wanted = [
        *map(Requirement, [*project["dependencies"], *project["optional-dependencies"]["torch"], *filter(None, pins)])
    ]

    def asked(name, system, machine):
        where = {"sys_platform": system, "platform_machine": machine}
        return [own.specifier for own in wanted if own.name == name and (not own.marker or own.marker.evaluate(where))]

    for name, last_with_wheel in {"llvmlite": "0.45.1", "numba": "0.62.1", "numpy": "2.3.0"}.items():
        assert all(last_with_wheel in own for own in asked(name, "darwin", "x86_64"))
        assert not all(last_with_wheel in own for own in asked(name, "linux", "x86_64"))
    assert not asked("torch", "darwin", "x86_64") and all("2.8.0" in own for own in asked("torch", "darwin", "arm64"))
