"""The measures that need a whole data set. Those of two graphs are in `glide.metrics`; `score` was released here."""

from glide.metrics import score

__all__ = ["score"]
