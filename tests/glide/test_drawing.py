from itertools import combinations

import numpy as np
import pytest
from matplotlib.path import Path

from datagen.datasets import true_graph
from datagen.spec import DataSpec
from glide.drawing.lettering import in_lines
from glide.drawing.placement import place
from tests.support import random_numbers


@pytest.mark.parametrize(("topology", "nodes", "edges"), [("er", 24, 55), ("er", 100, 160), ("scale_free", 60, 60)])
def test_causes_stand_above_effects_and_nothing_runs_behind_a_box(topology, nodes, edges):
    boxes = random_numbers().uniform((0.3, 0.27), (1.6, 0.6), (nodes, 2))
    arrows = true_graph(DataSpec(topology, "linear", nodes, edges), 0).arrows
    centres, routes = place(boxes, arrows)
    for i, j in combinations(range(nodes), 2):
        assert (abs(centres[i] - centres[j]) >= (boxes[i] + boxes[j]) / 2).any()
    for (cause, effect), route in zip(arrows, routes, strict=True):
        assert centres[cause, 1] < centres[effect, 1]
        assert (abs(route[[0, -1]] - centres[[cause, effect]]) < boxes[[cause, effect]] / 2 + 0.05).all()
        curves = Path(route, [Path.MOVETO, *[Path.CURVE4] * (len(route) - 1)]).iter_bezier()
        points = np.concatenate([curve(np.linspace(0, 1, 20)) for curve, _ in curves])
        assert not (abs(points[:, None] - centres) < boxes / 2 - 0.03).all(axis=2).any()


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("hypercholesterolaemia", ["hypercholesterolaemia"]),
        ("systolic blood pressure\nat rest", ["systolic blood", "pressure at rest"]),
        ("cigarettes_smoked_per_day", ["cigarettes_smoked_", "per_day"]),
        ("x" * 100, ["x" * 39 + "…"]),
        ("", [""]),
    ],
)
def test_names_break_between_words(name, lines):
    assert in_lines(name) == lines
