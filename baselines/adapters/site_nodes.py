"""Known targets for a method that takes knowledge, as in joint causal inference (Mooij, Magliacane and Claassen 2020).

Each experiment becomes a column that marks its rows, and that causes its targets and nothing else.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations, product
from typing import Any

import pandas as pd

from baselines.protocol import Context, kind_of
from glide.graph import Graph
from glide.knowledge import Knowledge

Fit = Callable[[pd.DataFrame, Any, Context], Graph]


def with_site_nodes(fit: Fit) -> Fit:
    def fit_with_targets(table: pd.DataFrame, parameters: Any, context: Context) -> Graph:
        targets = {site: columns for site, columns in (context.targets or {}).items() if columns}
        if not targets or context.sites is None:
            return fit(table, parameters, context)
        marks = pd.DataFrame({f"(site {site})": (context.sites == site) * 1 for site in targets}, table.index)
        required = [(mark, column) for mark, columns in zip(marks, targets.values(), strict=True) for column in columns]
        # Edges between the marks would change no other edge, and make a clique that XGES takes minutes over.
        at_marks = (*product(marks, table), *product(table, marks), *permutations(marks, 2))
        forbidden = [edge for edge in at_marks if edge not in required]
        joint = table.join(marks.astype(float if kind_of(table) == "continuous" else "category"))
        found = fit(joint, parameters, replace(context, knowledge=Knowledge(required=required, forbidden=forbidden)))
        return Graph.from_edges(table.columns, (edge for edge in found.edges if max(edge[:2]) < table.shape[1]))

    return fit_with_targets
