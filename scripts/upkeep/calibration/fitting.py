"""Fits the weights of glide/plus/verdict/confidence.py to a table of labelled edges."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from glide.plus.verdict.confidence import CEILING_IF_BROKEN, Weights, chances, fitted_weights, logistic

from upkeep.calibration.tables import BREAKS, MEETS

_RIDGE = 1e-4


def fit_weights(edges: pd.DataFrame) -> Weights:
    """The features of each model are those of the weights that are in use."""
    weights = {"trust": _fit_trust(edges.drop_duplicates("table"))}
    edges = edges.assign(trust=logistic(edges, weights["trust"]))
    weights |= _fit_mixture("edge", edges.assign(outcome=edges["is_real"]))
    # A false edge has no right direction, so it counts as a coin.
    return weights | _fit_mixture(
        "direction", edges.assign(outcome=edges["is_right"].mask(edges["is_real"] == 0, 0.5))[edges["is_open"]]
    )


def _fit_trust(tables: pd.DataFrame) -> dict[str, float]:
    """It tells the tables that meet the assumptions from real ones. A mild violation has no signs to learn from."""
    tables = tables[(tables["kind"] != BREAKS) | (tables["has_rival"] > 0)]
    names = [name for name in fitted_weights()["trust"] if name != "constant"]
    model = LogisticRegression(C=30, max_iter=1000).fit(tables[names], tables["kind"] == MEETS)
    return {"constant": float(model.intercept_[0]), **dict(zip(names, model.coef_[0].tolist(), strict=True))}


def _fit_mixture(what: str, edges: pd.DataFrame) -> dict[str, dict[str, float]]:
    """Each kind of table counts the same, and a table with many edges counts less for each."""
    edges, names = edges[edges["outcome"].notna()], list(fitted_weights()[f"{what}_if_met"])
    design, outcome = edges.assign(constant=1)[names].to_numpy(float), edges["outcome"].to_numpy()
    shares = np.array([edges["trust"], 1 - edges["trust"]], dtype=float)
    ceilings = np.array([[1], [CEILING_IF_BROKEN[what]]])
    counts = 1 / np.sqrt(edges.groupby("table")["table"].transform("size"))
    counts = (counts / counts.groupby(edges["kind"]).transform("sum")).to_numpy()

    def loss_and_gradient(flat: np.ndarray) -> tuple[float, np.ndarray]:
        of_each = expit(flat.reshape(2, -1) @ design.T)
        chance = (shares * np.minimum(of_each, ceilings)).sum(axis=0).clip(1e-9, 1 - 1e-9)
        loss = -counts @ (outcome * np.log(chance) + (1 - outcome) * np.log1p(-chance))
        slope = counts * (chance - outcome) / (chance * (1 - chance)) * shares * of_each * (1 - of_each)
        slope *= of_each <= ceilings
        return loss + _RIDGE * flat @ flat, (slope @ design).ravel() + 2 * _RIDGE * flat

    found = minimize(loss_and_gradient, np.zeros(2 * len(names)), jac=True).x.reshape(2, -1)
    return {
        f"{what}_if_{kind}": dict(zip(names, own.tolist(), strict=True))
        for kind, own in zip(("met", "broken"), found, strict=True)
    }


def with_confidences(edges: pd.DataFrame, weights: Weights) -> pd.DataFrame:
    trust = logistic(edges, weights["trust"])
    direction = chances("direction", edges, trust, weights).where(edges["is_open"], 0.5)
    return edges.assign(trust=trust, edge=chances("edge", edges, trust, weights), direction=direction)


def held_out(edges: pd.DataFrame, folds: int = 10) -> pd.DataFrame:
    """The confidences of each real source from a fit without it. Simulated tables are held out in so many folds."""
    is_real = ~edges["kind"].isin([MEETS, BREAKS])
    fold = edges["source"].where(is_real, (edges["table"] % folds).astype(str))
    return pd.concat(with_confidences(own, fit_weights(edges[fold != name])) for name, own in edges.groupby(fold))
