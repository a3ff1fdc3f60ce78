import os
import shutil
import subprocess
import sys

from tests.support import ROOT

CODE = "import numpy as np; from glide.scores.regressions.entropy import entropy; entropy(np.ones(9, dtype=np.float32))"


def test_a_fit_loads_only_the_kernels_that_it_uses():
    code = """
import gc, numba, numpy as np, glide
glide.GLIDEPlus().fit(np.random.default_rng(0).normal(size=(500, 5)).cumsum(axis=1))
kernels = [found for found in gc.get_objects() if isinstance(found, numba.core.dispatcher.Dispatcher)]
print([(kernel.py_func.__module__, kernel.signatures) for kernel in kernels if kernel.signatures])
"""
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "LinearScore" in loaded and "MomentTests" in loaded
    for unused in ("CountTests", "CountScore", "GaussianScore", "FlexibleScore", "regressions.entropy"):
        assert unused not in loaded


def test_kernels_compile_once_with_a_note_even_without_a_writable_home(tmp_path):
    (tmp_path / "file").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"XDG_CACHE_HOME": str(tmp_path / "file" / "cache"), "TMPDIR": str(tmp_path)}
    first, second = (
        subprocess.run([sys.executable, "-c", CODE], env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert "Compiling" in first.stderr and str(tmp_path) in first.stderr
    assert second.stderr == ""


def test_a_second_install_compiles_nothing_and_a_damaged_cache_is_compiled_again(tmp_path):
    def run_from(install):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run(
            [sys.executable, "-c", CODE], cwd=install, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stderr

    shutil.copytree(ROOT / "glide", tmp_path / "second/glide", copy_function=shutil.copy)
    assert "Compiling" in run_from(ROOT) and run_from(tmp_path / "second") == ""
    for ending in ("nbc", "nbi"):
        for path in (tmp_path / "cache").rglob(f"*.{ending}"):
            path.write_bytes(path.read_bytes()[:50])
        assert "Compiling" in run_from(ROOT) and run_from(ROOT) == ""
