"""The chance that an edge is real, and that its direction is right if it is.

The trust is a logistic model of the table's features. It weighs two logistic models of each edge's features: one for
tables that meet the assumptions, and one for those that do not. `scripts/calibration.py` fits `weights.json`.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

DETERMINED = 0.9  # the chance of being right from which the data determines a direction
TRUSTED = 0.5
# The most that is stated where the assumptions fail. A table that is not trusted thus has no direction from the data.
CEILING_IF_BROKEN = {"edge": 1.0, "direction": (DETERMINED - TRUSTED) / (1 - TRUSTED)}
WEIGHTS_FILE = Path(__file__).with_name("weights.json")

Weights = Mapping[str, Mapping[str, float]]  # of each logistic model, by the names of its features


@cache
def fitted_weights() -> Weights:
    return json.loads(WEIGHTS_FILE.read_bytes())


def feature_names() -> list[str]:
    return list(dict.fromkeys(name for model in fitted_weights().values() for name in model if name != "constant"))


def logistic(features: Any, weights: Mapping[str, float]) -> Any:
    """`features` maps names to numbers, or to columns of them."""
    return expit(sum(weight * (1 if name == "constant" else features[name]) for name, weight in weights.items()))


def chances(what: str, edges: pd.DataFrame, trust: float | pd.Series, weights: Weights) -> pd.Series:
    """`what` is "edge" or "direction"."""
    if_met, if_broken = (logistic(edges, weights[f"{what}_if_{kind}"]) for kind in ("met", "broken"))
    return trust * if_met + (1 - trust) * np.minimum(if_broken, CEILING_IF_BROKEN[what])
