"""Ranks methods across cases. They are compared table by table, and every case has the same weight."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from experiments.analysis.frames import CASE
from experiments.analysis.losses import losses_of, ranked_metric, was_tried

LEVEL = 0.05
MEAN_RATING, _POINTS_PER_LOG_ODDS = 1000, 400 / np.log(10)  # Elo's scale
_RESAMPLES = 200


@dataclass(frozen=True)
class Ranking:
    # A row for each label, the best first: place, mean_rank, wins, rating, rating_low, rating_high and failures.
    standings: pd.DataFrame
    cases: int
    tables: int
    p_value: float  # of the hypothesis that all methods are alike
    critical_difference: float  # of two mean ranks

    def is_clearly_ahead(self, first: str, second: str) -> bool:
        ranks = self.standings["mean_rank"]
        return self.p_value < LEVEL and ranks[second] - ranks[first] > self.critical_difference

    def first_clearly_behind(self, label: str) -> int | None:
        """The place from which on the test puts every method behind this one."""
        behind = (place for other, place in self.standings["place"].items() if self.is_clearly_ahead(label, str(other)))
        return next(behind, None)

    def level_groups(self) -> list[list[str]]:
        """The longest runs of methods among which the test supports no difference."""
        labels, groups = list(self.standings.index), list[list[str]]()
        for start, label in enumerate(labels):
            group = [other for other in labels[start:] if not self.is_clearly_ahead(label, other)]
            if len(group) > 1 and not (groups and group[-1] in groups[-1]):
                groups.append(group)
        return groups


def losses_by_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and seed, and a column for each label. It is blank where a method was not tried."""
    tried = runs[was_tried(runs)].drop_duplicates([*CASE, "seed", "label"])  # joined folders may hold a run twice
    return tried.assign(loss=losses_of(tried, ranked_metric)).pivot(
        index=[*CASE, "seed"], columns="label", values="loss"
    )


def ranking_of(losses: pd.DataFrame) -> Ranking | None:
    """From `losses_by_table` without blanks. It takes two methods and two cases."""
    case_of_table, cases = pd.factorize(losses.index.droplevel("seed"))
    if losses.shape[1] < 2 or len(cases) < 2:
        return None
    ranks = losses.rank(axis="columns").groupby(case_of_table).mean()
    is_best = losses.eq(losses.min(axis="columns"), axis="index") & np.isfinite(losses)
    standings = pd.DataFrame({"mean_rank": ranks.mean().round(9), "wins": is_best.groupby(case_of_table).mean().mean()})
    standings["place"] = standings["mean_rank"].rank(method="min").astype(int)
    standings[["rating", "rating_low", "rating_high"]] = _ratings(losses.to_numpy(float), case_of_table)
    standings["failures"] = np.isinf(losses).sum()
    order = sorted(standings.index, key=lambda label: (standings.at[label, "mean_rank"], label))
    return Ranking(standings.loc[order], len(cases), len(losses), _p_value(ranks), _critical_difference(*ranks.shape))


def _ratings(losses: np.ndarray, case_of_table: np.ndarray) -> np.ndarray:
    """Bradley-Terry strengths, with the 95% interval of a bootstrap over the cases."""
    from choix import ilsr_pairwise_dense

    won = (1 + (losses[:, :, None] < losses[:, None, :]) - 1.0 * (losses[:, :, None] > losses[:, None, :])) / 2
    by_case = np.array([won[case_of_table == case].mean(axis=0) for case in np.unique(case_of_table)])

    def fitted(shares: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
        # One more tie for each pair keeps the rating of a method that always wins finite.
        wins = (len(losses) * shares + 0.5) * (1 - np.eye(len(shares)))
        return ilsr_pairwise_dense(wins, initial_params=start, max_iter=1000, tol=1e-4)

    whole, draws = (
        fitted(by_case.mean(axis=0)),
        np.random.default_rng(0).integers(len(by_case), size=(_RESAMPLES, len(by_case))),
    )
    interval = np.quantile([fitted(by_case[draw].mean(axis=0), whole) for draw in draws], [0.025, 0.975], axis=0)
    return MEAN_RATING + _POINTS_PER_LOG_ODDS * np.column_stack([whole, *interval])


def _p_value(ranks: pd.DataFrame) -> float:
    """Friedman's test over the cases. For two methods, that is the sign test."""
    from scipy.stats import binomtest, friedmanchisquare

    columns = ranks.round(9).to_numpy().T
    if (columns == columns[0]).all():
        return 1.0
    if len(columns) == 2:
        return float(binomtest(int((columns[0] < columns[1]).sum()), int((columns[0] != columns[1]).sum())).pvalue)
    return float(friedmanchisquare(*columns).pvalue)


def _critical_difference(cases: int, methods: int) -> float:
    """Nemenyi's. Ranks that are means over seeds vary less than it assumes, so it errs towards no difference."""
    from scipy.stats import studentized_range

    return float(studentized_range.ppf(1 - LEVEL, methods, np.inf) * np.sqrt(methods * (methods + 1) / (12 * cases)))
