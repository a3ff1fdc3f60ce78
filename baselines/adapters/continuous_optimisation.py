"""The parameters that both forms of NOTEARS share."""

from dataclasses import dataclass, field

from baselines.protocol import ADDED
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class NotearsParameters:
    lambda1: float
    threshold: float
    # For each of about 25 solves. The default is the authors'.
    max_steps: int = field(default=15_000, kw_only=True, metadata=ADDED)
    # A larger table is sampled.
    max_rows: int | None = field(default=None, kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        check_number("lambda1", self.lambda1, 0)
        check_number("threshold", self.threshold, 0)
        check_number("max_steps", self.max_steps, 1, whole=True)
        if self.max_rows is not None:
            check_number("max_rows", self.max_rows, 20, whole=True)
