import os
from functools import cache

# Before numpy and torch load: test processes run side by side, and spinning thread pools would starve each other.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def nothing_remembered(tmp_path_factory, monkeypatch):
    """So that no test sees what another has drawn, now or earlier."""
    monkeypatch.setattr(
        "experiments.output.remembering.folder_of_results", cache(lambda: tmp_path_factory.mktemp("drawn"))
    )


@pytest.fixture
def garden(tmp_path, monkeypatch):
    """A working directory with garden.csv and its truth."""
    from tests.support import write_garden

    write_garden(tmp_path / "project")
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"
