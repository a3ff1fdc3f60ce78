"""Compiles our kernels on all cores before the first fit, so that no worker waits for another."""

import time
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from datagen.datasets import kind_of_data
from experiments.output.console import note, progress_bar
from experiments.output.parallel import usable_cores
from experiments.running.forecast import duration
from experiments.running.plan import Run
from glide.runtime.cache_folder import cache_root
from glide.runtime.warming import SECONDS_OF_PART, compile_parts, parts_for, still_to_compile


def parts_to_compile(runs: Sequence[Run]) -> list[str]:
    shapes = {
        (
            kind != "categorical",
            kind in ("categorical", "mixed"),
            run.gets_sites,
            run.method.kernels == "GLIDEPlus",
        )
        for run in runs
        if run.method.kernels
        # The published settings test on bins, as they would on categories.
        for kind in [
            "categorical" if run.method.parameters.get("test") in ("g", "chi_square") else kind_of_data(run.data)
        ]
    }
    return still_to_compile({part for shape in shapes for part in parts_for(*shape)})


def seconds_to_compile(parts: Sequence[str], cores: int) -> float:
    each = [SECONDS_OF_PART[part] for part in parts]
    return max(sum(each) / cores, *each, 0.0) if each else 0.0


def compile_with_progress(parts: list[str], cores: int) -> None:
    if not parts:
        return
    note(
        f"Compiling GLIDE's kernels, once (about {duration(seconds_to_compile(parts, cores))}); kept in {cache_root()}"
    )
    start, done = time.monotonic(), []
    with progress_bar() as bar:
        task = bar.add_task("Compiling", total=len(parts))

        def on_end(part: str) -> None:
            done.append(part)
            bar.advance(task)
            if not bar.console.is_terminal:
                note(f"Compiled {len(done)} of {len(parts)} parts in {duration(time.monotonic() - start)}.")

        compile_parts(parts, cores, on_end)


def compile_everything() -> Path:
    """Returns the folder of the machine code."""
    from glide.estimators.rehearsals import rehearse

    compile_with_progress(still_to_compile(SECONDS_OF_PART), usable_cores())
    for has_numbers, has_sites, is_plus in product((True, False), repeat=3):
        rehearse(has_numbers, True, has_sites, is_plus)
    return cache_root()
