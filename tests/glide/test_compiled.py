import os
import subprocess
import sys

CODE = "import numpy as np; from glide.search.entropy import entropy; entropy(np.ones(9, dtype=np.float32))"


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
