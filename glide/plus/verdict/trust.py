"""How far the table as a whole is from what the method assumes, judged from the data alone."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from glide.plus.verdict.checks import GraphCheck

TRUST_WEIGHTS = np.array([-17.22, -5.88, -2.6, -2.56])  # from `scripts/calibration.py`
TRUSTED, WELL_TRUSTED = 0.5, 0.8


class Signs(NamedTuple):
    weak_share: float  # of the implied independences that fail at the level 0.05
    unsteady_share: float  # of the edges that a random half of the rows does not show
    has_rival: bool  # whether hidden causes explain the table clearly better

    @staticmethod
    def of(check: GraphCheck, joined: Collection[float], has_rival: bool) -> "Signs":
        """A few tests say little either way, so each graph starts as if 3 of 15 more had failed."""
        return Signs((check.weak + 3) / (check.tested + 15), 1 - float(np.mean([*joined] or [1])), has_rival)

    def features(self) -> list[float]:
        return [1, np.log(self.weak_share), np.log(self.unsteady_share + 0.02), self.has_rival]

    def trust(self, weights: np.ndarray = TRUST_WEIGHTS) -> float:
        """The chance that a table with these signs is one that meets the assumptions."""
        return float(expit(self.features() @ weights))


def in_a_sentence(check: GraphCheck, signs: Signs) -> str:
    if signs.has_rival:
        return "Trust this graph little: hidden causes explain the table clearly better, so edges may not be direct."
    if not check.tested:
        return "Trust this graph with care: it implies nothing that the data could test."
    if signs.trust() >= WELL_TRUSTED:
        return (
            f"This graph holds up well: {check.tested - check.weak} of the {check.tested} independences that it "
            "implies pass their test, though no test can rule out every hidden cause."
        )
    return (
        f"Trust this graph {'with care' if signs.trust() >= TRUSTED else 'little'}: {check.weak} of the {check.tested} "
        "independences that it implies fail, where chance explains one in twenty, and a half of the rows misses "
        f"{signs.unsteady_share:.0%} of its edges; rely on no direction that is not determined."
    )
