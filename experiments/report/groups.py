"""Which methods share a figure. One with all of them has too many lines to read."""

import pandas as pd

from experiments.config.roles import PAPERS_BASELINES, PEERS

# Any other method, such as GLIDE, the empty graph or the user's own, is in both figures.
_WITH_THE_PAPER = PAPERS_BASELINES | {"glide_oracle", "glide_literal"}
_MOST_LINES = 8


def figure_groups(summary: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """For each figure: the end of its file's name, its heading, and its rows of the summary."""
    methods = summary["method"]
    if summary["label"].nunique() <= _MOST_LINES or not (
        methods.isin(PAPERS_BASELINES).any() and methods.isin(PEERS).any()
    ):
        return [("", "", summary)]
    return [
        ("", "The paper's methods", summary[~(methods.isin(PEERS) | methods.str.startswith("glide_plus"))]),
        ("-peers", "Our methods and the strongest peers", summary[~methods.isin(_WITH_THE_PAPER)]),
    ]
