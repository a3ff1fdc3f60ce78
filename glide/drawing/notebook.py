"""A graph as a notebook shows it."""

import base64
import html
from collections.abc import Hashable, Sequence

import pandas as pd

from glide.drawing.lettering import choose_lettering
from glide.drawing.picture import draw


def as_html(names: Sequence[Hashable], edges: pd.DataFrame, behind_factors: Sequence[Hashable]) -> str:
    texts = [str(name) for name in names]
    lettering, edges = (
        choose_lettering(texts),
        edges.assign(cause=edges["cause"].map(str), effect=edges["effect"].map(str)),
    )
    svg = draw(texts, edges, lettering, [str(name) for name in behind_factors]).svg
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    note = lettering.note and f"<p>{html.escape(lettering.note)}</p>"
    return f'<img src="{source}" alt="A causal graph with {len(edges)} edges" style="max-width: 100%">{note}'
