"""Ranks methods across cases. They are compared table by table."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from experiments.analysis.frames import CASE
from experiments.analysis.head_to_head import head_to_head
from experiments.analysis.losses import losses_of, ranked_metric, was_tried

MEAN_RATING, _POINTS_PER_LOG_ODDS = 1000, 400 / np.log(10)  # Elo's scale
_RESAMPLES, _MOST_STEPS = 200, 100


@dataclass(frozen=True)
class Ranking:
    # A row for each label, the best mean rank first: mean_rank, wins, rating, rating_low, rating_high and failures.
    standings: pd.DataFrame
    cases: int
    tables: int
    duels: pd.DataFrame  # see `head_to_head`

    @cached_property
    def duel_of(self) -> dict[Any, Any]:
        """The rows of `duels` by their pair, since pandas takes long over each of a page's thousands of cells."""
        return dict(zip(self.duels.index, self.duels.itertuples(index=False), strict=True))

    def is_clearly_ahead(self, first: str, second: str) -> bool:
        return first != second and bool(self.duel_of[first, second].is_ahead)

    def leader_among(self, rivals: Collection[str]) -> str:
        return str(next((label for label in self.standings.index if label in rivals), self.standings.index[0]))

    def places_among(self, rivals: Collection[str]) -> pd.Series:
        """Whatever the best of the `rivals` is not clearly ahead of shares its first place.

        Any other label comes after the rivals that are first or have a better mean rank.
        """
        ranks, leader = self.standings["mean_rank"], self.leader_among(rivals)
        is_first = np.array([not self.is_clearly_ahead(leader, label) for label in ranks.index])
        counts = ranks.index.isin(rivals)
        after = [1 + (counts & (is_first | (ranks < rank))).sum() for rank in ranks]
        return pd.Series(np.where(is_first, 1, after), ranks.index).sort_values(kind="stable")

    def level_groups(self) -> list[list[str]]:
        """The longest runs of methods among which the test supports no difference."""
        labels, groups = list(self.standings.index), list[list[str]]()
        for start, label in enumerate(labels):
            group = [label]
            for other in labels[start + 1 :]:
                if any(self.is_clearly_ahead(own, other) or self.is_clearly_ahead(other, own) for own in group):
                    break
                group.append(other)
            if len(group) > 1 and not (groups and group[-1] in groups[-1]):
                groups.append(group)
        return groups


def losses_by_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and seed, and a column for each label. It is blank where a method was not tried."""
    tried = runs[was_tried(runs)].drop_duplicates([*CASE, "seed", "label"])  # joined folders may hold a run twice
    losses = tried[[*CASE, "seed", "label"]].assign(loss=losses_of(tried, ranked_metric))
    return losses.pivot(index=[*CASE, "seed"], columns="label", values="loss")


def ranking_of(losses: pd.DataFrame, tracks: pd.Series | None = None) -> Ranking | None:
    """From `losses_by_table` without blanks. It takes two methods and two cases.

    Every case has the same weight or, given the track of each of its tables, every track.
    """
    case_of_table, cases = pd.factorize(losses.index.droplevel("seed"))
    if losses.shape[1] < 2 or len(cases) < 2:
        return None
    weights = np.ones(len(cases))
    if tracks is not None:
        of_cases = tracks.reindex(losses.index).groupby(case_of_table).first()
        weights /= of_cases.map(of_cases.value_counts()).to_numpy(float)

    def mean_of(values: pd.DataFrame) -> np.ndarray:
        return np.average(values.groupby(case_of_table).mean(), axis=0, weights=weights)

    is_best = losses.eq(losses.min(axis="columns"), axis="index") & np.isfinite(losses)
    standings = pd.DataFrame(
        {"mean_rank": mean_of(losses.rank(axis="columns")).round(9), "wins": mean_of(is_best)}, losses.columns
    )
    standings[["rating", "rating_low", "rating_high"]] = _ratings(losses.to_numpy(float), case_of_table, weights)
    standings["failures"] = np.isinf(losses).sum()
    order = sorted(standings.index, key=lambda label: (standings.at[label, "mean_rank"], label))
    return Ranking(standings.loc[order], len(cases), len(losses), head_to_head(losses))


def _ratings(losses: np.ndarray, case_of_table: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Bradley-Terry strengths, with the 95% interval of a bootstrap over the cases."""
    won = (1 + (losses[:, :, None] < losses[:, None, :]) - 1.0 * (losses[:, :, None] > losses[:, None, :])) / 2
    by_case = np.array([won[case_of_table == case].mean(axis=0) for case in np.unique(case_of_table)])
    cases = len(by_case)
    draws = np.vstack([np.arange(cases), np.random.default_rng(0).integers(cases, size=(_RESAMPLES, cases))])
    drawn_weights = np.array([np.bincount(draw, minlength=cases) for draw in draws]) * weights
    shares = np.tensordot(drawn_weights / drawn_weights.sum(axis=1, keepdims=True), by_case, axes=1)
    # One more tie for each pair keeps the rating of a method that always wins finite.
    whole, *resampled = _strengths((len(losses) * shares + 0.5) / (len(losses) + 1))
    interval = np.quantile(resampled, [0.025, 0.975], axis=0)
    return MEAN_RATING + _POINTS_PER_LOG_ODDS * np.column_stack([whole, *interval])


def _strengths(shares: np.ndarray) -> np.ndarray:
    """In log odds, from the share of its games that each method won against each, by Newton's method.

    All resamples are fitted at once. A library that fits them one by one took most of the time of a board.
    """
    strengths = np.zeros(shares.shape[:2])
    for _ in range(_MOST_STEPS):
        chances = expit(strengths[:, :, None] - strengths[:, None, :])
        variances = chances * (1 - chances)
        # Adding 1 to every entry keeps the mean of the strengths at zero.
        curvature = np.eye(shares.shape[1]) * variances.sum(axis=2, keepdims=True) - variances + 1
        step = np.linalg.solve(curvature, (shares - chances).sum(axis=2, keepdims=True))[:, :, 0]
        strengths += step
        if np.abs(step).max() < 1e-8:
            break
    return strengths
