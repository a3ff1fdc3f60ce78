"""The stored runs that a fault of an earlier release has spoilt, where all others of their method were right.

A new version of the method would have them all fitted again, and part them from the reference. So these keep their
keys, and only they are replaced.
"""

from functools import lru_cache

from baselines.adapters.columns import usable
from baselines.adapters.preparation import filled, normal_scores
from datagen.datasets import generate, kind_of_data
from datagen.spec import DataSpec
from experiments.running.plan import Run
from experiments.store.folder import REFERENCE
from experiments.store.record import Record

REVISION = 1  # in each record. Releases up to 0.4.0 state none
_FORMER_COLLINEAR = 1e-9
_OF_FULL_RANK = {"boss", "cdnod", "fci", "flop", "gfci", "gies", "grasp", "lingam", "pc", "xges"}
_OF_FULL_RANK |= {"pcmci_plus", "r2sort", "var_lingam", "varsort"}


def is_superseded(run: Run, record: Record) -> bool:
    if record.revision or record.reused_from == REFERENCE or not run.method.implementation:
        return False
    if run.method.implementation == "baselines.notears_mlp":  # it had another optimiser on a GPU
        return (record.device or "cpu") != "cpu"
    return _may_lack_columns(run, record) and _lost_columns(run.data, run.seed, run.method.normal_scores)


def _may_lack_columns(run: Run, record: Record) -> bool:
    """A column that was set aside has no edge. Among simulated tables, only linear ones come that near to collinear."""
    if record.found is None or run.method.implementation.rpartition(".")[2] not in _OF_FULL_RANK:
        return False
    if kind_of_data(run.data) == "categorical":
        return False
    alone = set(range(len(record.names or ()))).difference(*(edge[:2] for edge in record.found))
    if run.data.content:
        return bool(alone)
    return run.data.mechanism == "linear" and any(not alone.isdisjoint(arrow) for arrow in record.truth or ())


@lru_cache(maxsize=4096)
def _lost_columns(case: DataSpec, seed: int, on_normal_scores: bool) -> bool:
    """Whether the former threshold set aside more columns than the present one."""
    table = generate(case, seed).table
    table = filled(normal_scores(table) if on_normal_scores else table)
    return len(usable(table, True, _FORMER_COLLINEAR).kept) < len(usable(table, True).kept)
