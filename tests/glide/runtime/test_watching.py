import logging
import os
import signal
import threading

import numba
import pytest

from glide import GLIDEPlus
from glide.runtime import watching
from glide.runtime.compiling import SharedCacheFile
from tests.support import dataset, wait_until


class InterruptAtSearch(logging.Handler):
    said = None

    def emit(self, record):
        if self.said is None and "after sweep" in record.getMessage():
            self.said = record.getMessage()
            os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_long_fit_reports_its_stage_and_ctrl_c_ends_its_threads(monkeypatch, caplog, n_jobs):
    monkeypatch.setattr(watching, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(watching.PROGRESS_LOG, "handlers", [handler := InterruptAtSearch()])
    caplog.set_level(logging.INFO, watching.PROGRESS_LOG.name)
    before, usual = set(threading.enumerate()), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            GLIDEPlus(effort=9000, n_jobs=n_jobs).fit(dataset("linear", 200, 600).table)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert handler.said.startswith("Fitting: ") and "edges" in handler.said
    wait_until(lambda: set(threading.enumerate()) <= before, seconds=30)  # the whole fit would take an hour


def test_writers_that_race_never_load_each_others_code(tmp_path, monkeypatch):
    first, second = (SharedCacheFile(str(tmp_path), "kernel", 0) for _ in range(2))
    keys = [((numba.int64,), ("x86_64", processor, "")) for processor in ("znver4", "haswell")]
    with monkeypatch.context() as racing:  # both read the index before either has written it
        racing.setattr(SharedCacheFile, "_load_index", lambda self: {})
        first.save(keys[0], "for znver4")
        index = (tmp_path / "kernel.nbi").read_bytes()
        second.save(keys[1], "for haswell")
        (tmp_path / "kernel.nbi").write_bytes(index)
    assert [first.load(key) for key in keys] == ["for znver4", None]
