"""Which methods share a figure. One with all of them has too many lines to read."""

from typing import NamedTuple

import pandas as pd

from experiments.config.roles import GLIDE_PLUS, PAPERS_BASELINES, PEERS, is_users
from experiments.report.canvas import in_pages

# Any other method, such as GLIDE, the empty graph or the user's own, is in both groups.
_WITH_THE_PAPER = PAPERS_BASELINES | {"glide_oracle", "glide_literal"}
_MOST_LINES, _MOST_ANCHORS = 9, 3


class Group(NamedTuple):
    ending: str  # of its files' names
    heading: str
    parts: list[pd.DataFrame]  # rows of the summary, each with few enough methods for one panel


def figure_groups(summary: pd.DataFrame) -> list[Group]:
    methods = summary["method"]
    has_both = methods.isin(PAPERS_BASELINES).any() and methods.isin(PEERS).any()
    if summary["label"].nunique() < _MOST_LINES or not has_both:
        return [Group("", "", _parts(summary))]
    of_paper = summary[~(methods.isin(PEERS | GLIDE_PLUS))]
    yours = ", ".join(summary.loc[methods.map(is_users), "name_shown"].unique()[:_MOST_ANCHORS])
    headings = ["The paper's methods", "GLIDE, GLIDE+ and the strongest peers"]
    if yours:
        headings = [f"{yours}, beside {heading.replace('The', 'the')}" for heading in headings]
    return [
        Group("", headings[0], _parts(of_paper)),
        Group("-peers", headings[1], _parts(summary[~methods.isin(_WITH_THE_PAPER)])),
    ]


def _parts(summary: pd.DataFrame) -> list[pd.DataFrame]:
    """The user's methods and the plain forms of ours are in every part, so that the parts can be compared."""
    methods = dict(zip(summary["label"], summary["method"], strict=True))
    if len(methods) <= _MOST_LINES:
        return [summary]
    anchors = [label for label, method in methods.items() if is_users(method)]
    anchors = [*anchors, *(label for label, method in methods.items() if method in ("glide", "glide_plus"))]
    others = [label for label in methods if label not in anchors[:_MOST_ANCHORS]]
    parts = in_pages(others, _MOST_LINES - len(anchors[:_MOST_ANCHORS]))
    return [summary[summary["label"].isin([*anchors[:_MOST_ANCHORS], *part])] for part in parts]
