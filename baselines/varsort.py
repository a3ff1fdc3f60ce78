"""Varsort (Reisach, Seiler and Weichwald 2021): the causal order is taken to be that of rising variance."""

from functools import partial

from baselines.adapters.sort_regress import sort_and_regress
from baselines.adapters.weights import WeightThreshold
from baselines.protocol import Method

METHOD = Method(
    partial(sort_and_regress, "var_sort_regress"),
    "dag",
    WeightThreshold,
    requires=("CausalDisco.analytics",),
    repeats="on one machine",  # rounding decides the order of standardised columns
)
