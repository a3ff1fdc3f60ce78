"""GLIDE as a method."""

from experiments.methods.estimator import estimator_method
from glide.settings import Settings

METHOD = estimator_method(__name__, Settings)
