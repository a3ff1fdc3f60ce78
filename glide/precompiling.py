"""On first use, compiles the later kernels of GLIDE+ in other processes while the first stages compile in this one.

Numba compiles under one lock, so threads cannot help. The processes leave their machine code in the shared cache.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd

from glide.inputs.gate import validate
from glide.knowledge import Knowledge
from glide.runtime import node_sets
from glide.runtime.compiling import is_compiled
from glide.runtime.threads import Threads
from glide.runtime.watching import Stopwatch
from glide.scores import latent
from glide.scores.adaptive import best_model
from glide.scores.adaptive_setup import Misfit, adaptive_score
from glide.scores.choice import build_score
from glide.scores.protocol import ScoreInputs
from glide.search.dag import Search
from glide.search.margins import margins
from glide.search.sweeps import improve
from glide.stages import Problem
from glide.stats.bins import encode
from glide.stats.scales import choose_scales

_MARKS_OF_PARTS = {"search": improve, "adaptive": best_model}


@contextmanager
def compiling_ahead(threads: Threads, is_adaptive: bool) -> Iterator[None]:
    """Ends when the other processes have ended. If one fails, its kernels are compiled here when they are needed."""
    wanted = ["search", *["adaptive"] * is_adaptive] if threads.are_several else []
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(Path(__file__).parent.parent), *sys.path])}
    helpers, quiet = [], subprocess.DEVNULL
    for part in (part for part in wanted if not is_compiled(_MARKS_OF_PARTS[part])):
        with suppress(OSError, TypeError):
            command = [sys.executable, "-P", "-m", __name__, part]
            helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment))
    try:
        yield
        for helper in helpers:
            while helper.poll() is None and not threads.stop[0]:
                with suppress(subprocess.TimeoutExpired):
                    helper.wait(0.1)
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _compile(part: str) -> None:
    table, threads = validate(pd.DataFrame(np.random.default_rng(0).exponential(size=(200, 2)))), Threads()
    columns, arrow = encode(table, [0, 1], 4, "quantile", threads), node_sets.as_pairs([(0, 1)])
    inputs = ScoreInputs(columns, None, 1.0, threads)
    if part == "search":
        problem = Problem(columns, None, Knowledge().resolve(table.names), 0, threads, Stopwatch())
        dag = Search(problem, build_score("linear", inputs), arrow, arrow)
        dag.sweep(dag.nodes, kicks=0)
        margins(dag, np.ones(len(dag.arrows()), dtype=bool))
    else:
        scales = choose_scales(columns, None, None, 0, threads)
        linear = latent.latent_score(inputs, scales, latent.measure(inputs, scales), [])
        best_model(adaptive_score(inputs, scales, linear, linear.tests, 0, Misfit()), 1, np.zeros(1, dtype=np.int64))


if __name__ == "__main__":
    _compile(sys.argv[1])
