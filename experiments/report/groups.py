"""Which methods share a figure. One with all of them has too many lines to read."""

import pandas as pd

_PAPERS_BASELINES = {"pc", "gies", "fci", "das", "score", "varsort", "r2sort"}
_PAPERS_BASELINES |= {"notears", "notears_capped", "notears_mlp", "notears_mlp_capped"}
_PEERS = {"pc_strong", "gies_strong", "flop", "flop_strong", "xges", "boss", "dagma", "lingam"}
_PEERS |= {"flop_ranks", "xges_ranks", "boss_ranks", "pc_ranks"}
# Any other method, such as GLIDE, the empty graph or the user's own, is in both figures.
_WITH_THE_PAPER = _PAPERS_BASELINES | {"glide_oracle", "glide_literal"}
_WITH_THE_PEERS = _PEERS | {"glide_plus", "glide_plus_sites"}
_MOST_LINES = 8


def is_ours(method: str) -> bool:
    return method.startswith("glide")


def figure_groups(summary: pd.DataFrame) -> list[tuple[str, str, pd.DataFrame]]:
    """For each figure: the end of its file's name, its heading, and its rows of the summary."""
    methods = summary["method"]
    if summary["label"].nunique() <= _MOST_LINES or not (
        methods.isin(_PAPERS_BASELINES).any() and methods.isin(_PEERS).any()
    ):
        return [("", "", summary)]
    return [
        ("", "The paper's methods", summary[~methods.isin(_WITH_THE_PEERS)]),
        ("-peers", "Our methods and the strongest peers", summary[~methods.isin(_WITH_THE_PAPER)]),
    ]
