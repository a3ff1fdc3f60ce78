"""Every pair of methods, table by table: wins, ties, losses, and Wilcoxon's signed-rank test with Holm's correction.

Each simulated table is an independent draw, so each counts in the test. The seeds of a measured case repeat one table,
and count once together. Differences are relative, so that the large graphs do not decide.
"""

import numpy as np
import pandas as pd

LEVEL = 0.05
FIGURES = ["wins", "ties", "losses", "p_holm"]


def head_to_head(losses: pd.DataFrame) -> pd.DataFrame:
    """From `losses_by_table`: a row for each label and rival, with the `FIGURES` and whether the label `is_ahead`."""
    from scipy.stats import rankdata, wilcoxon

    values, labels = _independent_tables(losses).to_numpy(float), np.array(losses.columns)
    first, second = np.triu_indices(len(labels), 1)
    leads = _relative_leads(values[:, first], values[:, second])
    differ, p_values = leads.any(axis=0), np.ones(len(first))
    if differ.any():
        tested = wilcoxon(leads[:, differ], zero_method="pratt", correction=True, method="asymptotic")
        p_values[differ] = tested.pvalue
    p_holm, wins, defeats = holm(p_values), (leads > 0).sum(axis=0), (leads < 0).sum(axis=0)
    signed_ranks = (np.sign(leads) * rankdata(np.abs(leads), axis=0)).sum(axis=0)

    def from_side(own: np.ndarray, other: np.ndarray, won: np.ndarray, lost: np.ndarray, sign: int) -> pd.DataFrame:
        figures = dict(zip(FIGURES, (won, len(values) - won - lost, lost, p_holm), strict=True))
        pairs = pd.MultiIndex.from_arrays([labels[own], labels[other]], names=["label", "rival"])
        return pd.DataFrame(figures | {"is_ahead": (p_holm < LEVEL) & (sign * signed_ranks > 0)}, pairs)

    sides = from_side(first, second, wins, defeats, 1), from_side(second, first, defeats, wins, -1)
    return pd.concat(sides).sort_index()


def _independent_tables(losses: pd.DataFrame) -> pd.DataFrame:
    cases = losses.index.droplevel("seed")
    repeats_one_table = cases.get_level_values("mechanism") == "measured"
    repeated = losses[repeats_one_table].groupby(pd.factorize(cases)[0][repeats_one_table])
    return pd.concat([losses[~repeats_one_table], repeated.mean()], ignore_index=True)


@np.errstate(invalid="ignore")
def _relative_leads(own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """From -1 to 1. A failure is infinite, and loses by 1 to a fit that ended."""
    leads = (other - own) / (np.abs(own) + np.abs(other))
    return np.where(np.isnan(leads), (own < other) * 1.0 - (own > other), leads).round(9)


def holm(p_values: np.ndarray) -> np.ndarray:
    order, adjusted = np.argsort(p_values, kind="stable"), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)
