"""Tiny fits that compile or load kernels ahead of their use: python -m glide.estimators.rehearsals PART"""

import gc
import os
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd

from glide.errors import InputWarning
from glide.estimators import GLIDE, GLIDEPlus
from glide.knowledge import Knowledge
from glide.plus.features.features import Features, make_features
from glide.plus.hidden.factors import fit_loadings
from glide.plus.hidden.ricf import log_determinant_of_noise
from glide.plus.linear.insertions import insert_each, ordered_dag
from glide.plus.linear.regressions import Model
from glide.plus.linear.view import LinearView
from glide.plus.scoring.flexible_setup import Misfit, flexible_score
from glide.plus.search.dag import Search
from glide.plus.search.joint_tables import JointTables
from glide.plus.search.margins import margins
from glide.preparation import Task, prepare_problem
from glide.runtime import node_sets
from glide.runtime.cache_folder import mark_of
from glide.runtime.warming import parts_for
from glide.scores import counts, gaussian
from glide.scores.cache import CachedScore
from glide.scores.linear import EQUAL_NOISE
from glide.scores.protocol import Score
from glide.settings import Settings
from glide.stages import run_stages
from glide.table.gate import validate

_ROWS = 300


def _task(columns: str, has_sites: bool = False, has_gaps: bool = False) -> Task:
    """A chain with a column for each letter: n for Gaussian numbers, s for skewed ones and c for categories."""
    rng = np.random.default_rng(0)
    chain = rng.normal(size=(len(columns), _ROWS)).cumsum(axis=0)
    written = {"n": chain, "s": np.exp(chain / 2), "c": np.digitize(np.abs(chain), [0.5, 1.5])}
    frame = pd.DataFrame({place: written[kind][place] for place, kind in enumerate(columns)})
    table = validate(frame.mask(rng.random(frame.shape) < 0.1 * has_gaps), np.arange(_ROWS) % 2 if has_sites else None)
    return Task(table, Knowledge().resolve(table.names))


def _features(task: Task) -> Features:
    return make_features(task, Settings(), "auto")


def _stages_on_numbers() -> None:
    for task in (_task("nnnn"), _task("ssss", has_gaps=True)):
        run_stages(_features(task).problem, Settings(), None)


def _stages_on_counts() -> None:
    run_stages(prepare_problem(_task("cccc"), Settings()), Settings(), None)


def _climb(features: Features, score: Score) -> None:
    arrow = node_sets.as_pairs([(0, 1)])
    dag = Search(features.problem, score, arrow, arrow)
    dag.converge()
    margins(dag, np.ones(len(dag.arrows()), dtype=bool))


def _search() -> None:
    features = make_features(_task("nn"), Settings(), "linear")
    _climb(features, gaussian.build(features.inputs(1.0)))


def _linear_search() -> None:
    model = Model(np.eye(2), float(_ROWS), np.ones((1, 2), dtype=np.float32))
    dag = ordered_dag(model, np.arange(2), node_sets.as_pairs([]), 0, np.zeros(1, dtype=np.bool_))
    insert_each(model, dag, np.arange(2), 1.0, 0.0)


def _hidden_causes() -> None:
    fit_loadings(LinearView(np.eye(2), _ROWS, 1.0), [], np.empty((2, 0)))
    log_determinant_of_noise(np.eye(2), np.arange(2), np.zeros((1, 2), dtype=np.int8))


def _flexible(columns: str, has_sites: bool = False) -> None:
    features = _features(_task(columns, has_sites))
    inputs = features.inputs(1.0)
    linear = gaussian.gaussian_score(inputs, inputs.moment_tests(splines=False), EQUAL_NOISE)
    CachedScore(linear)
    CachedScore(flexible_score(inputs, features.scales, linear, linear.tests, 0, Misfit()))


def _counts() -> None:
    inputs = make_features(_task("ccc"), Settings(), "categorical").inputs(1.0)
    CachedScore(counts.build(inputs))
    JointTables(inputs.counts_of_nodes()).above_chance(0, [[1]])


PARTS: dict[str, Callable[[], None]] = {
    "flexible": lambda: _flexible("ss"),
    "search": _search,
    "linear_search": _linear_search,
    "hidden_causes": _hidden_causes,
    "stages_on_numbers": _stages_on_numbers,
    "categories": lambda: _flexible("scc"),
    "stages_on_counts": _stages_on_counts,
    "counts": _counts,
    "sites": lambda: _flexible("ss", has_sites=True),
}


@cache
def rehearse(has_numbers: bool, has_categories: bool, has_sites: bool, is_plus: bool) -> None:
    """In this process, all that a fit on such a table needs. Whole fits follow the parts, for what joins them."""
    for part in parts_for(has_numbers, has_categories, has_sites, is_plus):
        PARTS[part]()
    kinds = (["nnnn", "ssss"] if has_numbers else []) + (["sscc" if has_numbers else "cccc"] if has_categories else [])
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        for columns in kinds:
            (GLIDEPlus if is_plus else GLIDE)(n_jobs=1).fit(_task(columns, has_sites).table)


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the parent has gone, even by kill -9
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.set_threshold(200_000)  # compiling makes millions of objects, which Python would search again and again
    PARTS[sys.argv[1]]()
    with suppress(OSError):
        mark_of(sys.argv[1]).touch()
