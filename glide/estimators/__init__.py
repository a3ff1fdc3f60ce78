"""The scikit-learn-style estimators, under the name by which pickles know them."""

from glide.estimators.glide import GLIDE
from glide.estimators.glide_plus import GLIDEPlus

__all__ = ["GLIDE", "GLIDEPlus"]
