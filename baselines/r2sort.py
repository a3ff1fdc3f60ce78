"""R2sort (Reisach et al. 2023): the causal order is taken to be that of rising R² given all other columns."""

from functools import partial

from baselines.adapters.sort_regress import sort_and_regress
from baselines.adapters.weights import WeightThreshold
from baselines.protocol import Method

METHOD = Method(
    partial(sort_and_regress, "r2_sort_regress"), "dag", WeightThreshold, requires=("CausalDisco.analytics",)
)
