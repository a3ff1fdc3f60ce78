"""GLIDE as a method."""

from functools import partial

from baselines.protocol import Method
from experiments.methods.estimator import fit_graph, load_kernels
from glide.settings import Settings

METHOD = Method(
    partial(fit_graph, "GLIDE"),
    "dag",
    Settings,
    warm_up=partial(load_kernels, "GLIDE"),
    takes_knowledge=True,
    takes_sites=True,
)
