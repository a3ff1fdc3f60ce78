"""The paper's illustration of the priors that downsampling can reach."""

from typing import Any

import numpy as np

from datagen.datasets import generate
from datagen.spec import DataSpec
from glide.settings import Settings

_DRAWS_SHOWN = 1000


def illustrate_priors(spec: DataSpec, seed: int) -> dict[str, Any]:
    """For the first source with three values or, failing that, the first source cut into three equal widths."""
    from glide.priors import draw_weights, hull_points, representative_priors

    dataset = generate(spec, seed)
    sources = [dataset.table.iloc[:, i] for i, parents in enumerate(dataset.truth.parents()) if not parents]
    source = min(sources, key=lambda column: (column.nunique() != 3, str(column.name)))
    marginal = np.histogram(source.astype(float), bins=3)[0] / len(source)
    hull = hull_points(marginal, Settings.gamma)
    return {
        "gamma": Settings.gamma,
        "marginal": marginal.tolist(),
        "hull": hull.tolist(),
        "draws": (draw_weights(3, seed)[:_DRAWS_SHOWN] @ hull).round(4).tolist(),
        "centres": representative_priors(marginal, Settings.gamma, Settings.n_priors, seed).tolist(),
    }
