"""Causal graph learning by distributional invariance."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from glide.errors import InputError, InputWarning

if TYPE_CHECKING:
    from glide.estimators import GLIDE, GLIDEPlus
    from glide.estimators.resampling import bootstrap
    from glide.knowledge import Knowledge
    from glide.metrics.evaluation import evaluate
    from glide.table.summary import Summary, summarize

__version__ = "0.5.0"
__all__ = ["GLIDE", "GLIDEPlus", "InputError", "InputWarning", "Knowledge", "Summary", "bootstrap", "summarize"]
__all__ += ["evaluate"]

# Loaded on first use, so that the graph type and the command line start without numba.
_LAZY = {"GLIDE": "glide.estimators", "GLIDEPlus": "glide.estimators", "Knowledge": "glide.knowledge"}
_LAZY |= {
    "Summary": "glide.table.summary",
    "summarize": "glide.table.summary",
    "bootstrap": "glide.estimators.resampling",
}
_LAZY |= {"evaluate": "glide.metrics.evaluation"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'glide' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)
