"""The parameters that SCORE and DAS share."""

from dataclasses import dataclass, field

from baselines.protocol import ADDED
from glide.runtime.checks import check_number


@dataclass(frozen=True)
class SteinParameters:
    max_rows: int  # for the order, whose cost is cubic in rows
    eta: float
    cam_cutoff: float
    # The kernel's width, in median distances between rows.
    bandwidth: float = field(default=1.0, kw_only=True, metadata=ADDED)
    # None prunes on all rows. With many, every edge that makes up for a wrong order is significant.
    pruning_rows: int | None = field(default=None, kw_only=True, metadata=ADDED)

    def __post_init__(self) -> None:
        check_number("max_rows", self.max_rows, 20, whole=True)
        check_number("eta", self.eta, 0)
        check_number("cam_cutoff", self.cam_cutoff, 0, 1)
        check_number("bandwidth", self.bandwidth, 0)
        if self.pruning_rows is not None:
            check_number("pruning_rows", self.pruning_rows, 20, whole=True)
