"""The parameters that both forms of NOTEARS share."""

from dataclasses import dataclass

from baselines.protocol import added_parameter
from glide.settings import check_number


@dataclass(frozen=True)
class NotearsParameters:
    lambda1: float
    threshold: float
    max_steps: int = added_parameter(15_000)  # for each of about 25 solves; this default is the authors'
    max_rows: int | None = added_parameter(None)  # a larger table is sampled

    def __post_init__(self) -> None:
        check_number("lambda1", self.lambda1, 0)
        check_number("threshold", self.threshold, 0)
        check_number("max_steps", self.max_steps, 1, whole=True)
        if self.max_rows is not None:
            check_number("max_rows", self.max_rows, 20, whole=True)
