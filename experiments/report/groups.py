"""Which methods share a figure. One with all of them has too many lines to read."""

from typing import NamedTuple

import pandas as pd

from experiments.render.canvas import in_pages

_AS_IN_THE_PAPER = ("glide_oracle", "glide_literal")
_MOST_LINES, _MOST_ANCHORS = 9, 3


class Group(NamedTuple):
    ending: str  # of its files' names
    heading: str
    parts: list[pd.DataFrame]  # rows of the summary, each with few enough methods for one panel


def figure_groups(summary: pd.DataFrame) -> list[Group]:
    """GLIDE, the empty graph and the user's methods are in both groups."""
    roles = summary["role"]
    is_baseline, is_peer = roles == "baseline", (roles == "peer") | (summary["given"] == "true_edge_count")
    has_both = is_baseline.any() and is_peer.any()
    if summary["label"].nunique() < _MOST_LINES or not has_both:
        return [Group("", "", _parts(summary))]
    of_paper = summary[~is_peer & (roles != "glide_plus")]
    yours = ", ".join(summary.loc[roles == "user", "name_shown"].unique()[:_MOST_ANCHORS])
    headings = ["The paper's methods", "GLIDE, GLIDE+ and the strongest peers"]
    if yours:
        headings = [f"{yours}, beside {heading.replace('The', 'the')}" for heading in headings]
    return [
        Group("", headings[0], _parts(of_paper)),
        Group("-peers", headings[1], _parts(summary[~is_baseline & ~summary["method"].isin(_AS_IN_THE_PAPER)])),
    ]


def _parts(summary: pd.DataFrame) -> list[pd.DataFrame]:
    """The user's methods and the plain forms of ours are in every part, so that the parts can be compared."""
    methods = dict(zip(summary["label"], summary["method"], strict=True))
    if len(methods) <= _MOST_LINES:
        return [summary]
    anchors = list(summary.loc[summary["role"] == "user", "label"].unique())
    anchors = [*anchors, *(label for label, method in methods.items() if method in ("glide", "glide_plus"))]
    others = [label for label in methods if label not in anchors[:_MOST_ANCHORS]]
    parts = in_pages(others, _MOST_LINES - len(anchors[:_MOST_ANCHORS]))
    return [summary[summary["label"].isin([*anchors[:_MOST_ANCHORS], *part])] for part in parts]
