"""The parameters that SCORE and DAS share."""

from dataclasses import dataclass

from glide.runtime.checks import check_number


@dataclass(frozen=True)
class SteinParameters:
    max_rows: int  # for the order, whose cost is cubic in rows; pruning uses all rows
    eta: float
    cam_cutoff: float

    def __post_init__(self) -> None:
        check_number("max_rows", self.max_rows, 20, whole=True)
        check_number("eta", self.eta, 0)
        check_number("cam_cutoff", self.cam_cutoff, 0, 1)
