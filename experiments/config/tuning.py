"""Equal tuning: what a run's record says of its place on a sparsity path, and which cases can choose a value.

Every value of a path, or every setting of a tuning grid, is fitted on the tuning seeds. The one that is best for a
track is then fitted on the test seeds.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

SUITE = "suite"  # the experiment on which `glide-bench rank` compares methods
# Tuning seeds start so far after `first_seed` that no number of test seeds reaches them.
TUNING_OFFSET = 1_000_000
GRID = "tuning_grid"  # in place of the parameter of a path. The values are then whole settings, as text


@dataclass(frozen=True)
class Tuning:
    path: str  # a hash of the method at all its values, which the runs of one path share
    parameter: str
    values: tuple[Any, ...]
    seeds: int  # the number of tuning seeds
    place: int | None  # of the run's value among those; None for a default that is not on the path
    is_default: bool = False  # whether it is a test run at the method's own settings
    is_tuning_seed: bool = False


def value_text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def setting_text(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{parameter} = {value_text(value)}" for parameter, value in setting.items()) or "the defaults"


def can_tune(mechanism: str) -> bool:
    """Measured data has no fresh table for a tuning seed, so tuning on it would be tuning on the test."""
    return mechanism not in ("measured", "pairs")
