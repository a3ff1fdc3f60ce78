"""Fits the confidences of GLIDE+, and checks them on sources that were held out.

    .venv/bin/python scripts/calibration.py REAL… [--out FIGURE]

Each of REAL is a table with its truth or tiers beside it, as for `experiment=own`, or a folder of such tables. The part
of a file's name before the first `_` is its source. The script adds simulated tables that meet the assumptions and some
that break them. It prints the held-out figures, which also go into a CSV file beside the figure, and then the weights
for glide/plus/verdict.
"""

import argparse
import logging
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

import joblib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold

from datagen.datasets import generate
from datagen.spec import Dataset, DataSpec
from experiments.config.grid import data_specs
from experiments.config.loading import load
from glide import GLIDEPlus
from glide.plus.verdict import confidence, judging
from glide.plus.verdict.rules import SEARCH_RULES, TABLE_RULES, Case, decide
from glide.plus.verdict.trust import Signs

MEETS, BREAKS, REAL = "Simulated, assumptions met", "Simulated, assumptions broken", "Real"
NETWORKS = "asia,child,alarm,insurance,water,hailfinder,hepar2,win95pts,mildew,barley,pathfinder"
SIMULATED = [
    ["experiment=robustness", "grid.nodes=[20]", "grid.edges=[35]", "grid.rows=[400,3000]"],
    ["experiment=robustness", "grid.nodes=[8]", "grid.edges=[10]", "grid.rows=[400,3000]"],
    ["experiment=hidden_causes", "grid.nodes=[20]"],
    ["experiment=bnlearn_true_tables", f"grid.dataset=[{NETWORKS}]"],
]
FIRST_SEED, PAIRS, MOST_REAL_ROWS, FOLDS = 20_000, 99, 5000, 5
RIDGE = 1e-4
BINS = np.array([0, 0.45, 0.55, 0.7, 0.8, 0.9, 0.97, 1])


@dataclass(frozen=True)
class Sample:
    spec: DataSpec
    seed: int
    kind: str
    group: str  # the row of the printed table
    source: str  # tables of one source are held out together


@dataclass(frozen=True)
class Fit:
    sample: Sample
    data: Dataset
    case: Case
    signs: Signs


def samples(real: Sequence[Path]) -> Iterator[Sample]:
    def specs(*settings: str) -> list[DataSpec]:
        return list(data_specs(load(list(settings))[0]))

    # Kinds that share a seed share their graph and their chance errors, so each gets a seed of its own.
    for seed, spec in enumerate((spec for own in SIMULATED for spec in specs(*own)), FIRST_SEED):
        is_broken = spec.recording == "hidden_causes" or spec.violation not in ("none", "control")
        kind = BREAKS if is_broken else MEETS
        yield Sample(spec, seed, kind, kind if spec.dataset == "er" else spec.dataset, str(seed))
    pairs = specs("experiment=outside")[-1]
    yield from (Sample(pairs, seed, REAL, "Tübingen pairs", f"pairs {seed // 10}") for seed in range(PAIRS))
    for path in real:
        for spec in specs("experiment=own", f"grid.dataset=['{path}']", f"grid.rows=[{MOST_REAL_ROWS}]"):
            yield Sample(spec, 0, REAL, Path(spec.path).parent.name, spec.dataset.split("_")[0])


def fit_table(spec: DataSpec, seed: int) -> tuple[Dataset, Case, Signs]:
    logging.disable()
    data = generate(spec, seed)
    with (
        warnings.catch_warnings(action="ignore"),
        mock.patch.object(judging, "decide", wraps=decide) as deciding,
        mock.patch.object(judging, "Judgement", wraps=judging.Judgement) as judged,
    ):
        GLIDEPlus(n_jobs=1).fit(data.table)
    return replace(data, table=data.table.head(0)), deciding.call_args.args[0], judged.call_args.args[4]


def edges_of(fit: Fit, trust_weights: np.ndarray) -> pd.DataFrame:
    """Whether each edge `is_real` and, if so, `is_right`. Tiers give only the latter, and only between two tiers."""
    case = replace(fit.case, trust=fit.signs.trust(trust_weights), rests_on={})
    rule_of, truth, tiers = decide(case, (*TABLE_RULES, *SEARCH_RULES)), fit.data.truth, fit.data.tiers
    node_of = [truth.names.index(name) for name in case.table.names]
    true, compelled = set(truth.arrows), set(truth.cpdag().arrows if truth.is_dag() else ())
    rows = []
    for arrow in case.support:
        cause, effect = node_of[arrow[0]], node_of[arrow[1]]
        is_real = np.nan if tiers else float((cause, effect) in true or (effect, cause) in true)
        is_right = float((cause, effect) in true) if is_real == 1 else np.nan
        if tiers and tiers[cause] != tiers[effect] and min(tiers[cause], tiers[effect]) >= 0:
            is_right = float(tiers[cause] < tiers[effect])
        of_direction = np.array(confidence.direction_features(case, arrow), dtype=float)
        rows.append(
            {
                "is_real": is_real,
                "is_right": is_right,
                "determined": arrow in case.rests_on,
                "share_of_compelled": ((cause, effect) in compelled) / max(len(compelled), 1),
                "edge_features": confidence.edge_features(case, arrow),
                "direction_features": of_direction * (not rule_of[arrow].is_about_table),
            }
        )
    return pd.DataFrame(rows).assign(trust=case.trust, kind=fit.sample.kind, group=fit.sample.group, table=id(fit))


def fit_trust(fits: Sequence[Fit]) -> np.ndarray:
    """A table of two columns has no signs, and a mild violation has none that could be learned from."""
    telling = [
        fit for fit in fits if len(fit.case.table.names) > 2 and (fit.sample.kind != BREAKS or fit.signs.has_rival)
    ]
    model = LogisticRegression(C=30).fit(
        [fit.signs.features()[1:] for fit in telling], [fit.sample.kind == MEETS for fit in telling]
    )
    return np.append(model.intercept_, model.coef_[0])


def fit_chances(edges: pd.DataFrame, what: str, outcome: str) -> np.ndarray:
    """Each of the three kinds of table counts the same."""
    known = edges[edges[outcome].notna()]
    features, trust = np.array(known[f"{what}_features"].tolist(), dtype=float), known["trust"].to_numpy()
    is_true, weight = known[outcome].to_numpy() == 1, 1 / known.groupby("kind")["kind"].transform("size").to_numpy()

    def loss(weights: np.ndarray) -> float:
        chance = confidence.chances(features, trust, weights.reshape(2, -1)).clip(1e-9, 1 - 1e-9)
        return float(-weight @ np.log(np.where(is_true, chance, 1 - chance)) + RIDGE * weights @ weights)

    # Trusted tables have too few edges that are explained away to learn from, so that weight is held at 0 or below.
    highest = [None] * (features.shape[1] - 1) + [0 if what == "edge" else None]
    return minimize(loss, np.zeros(2 * len(highest)), bounds=[(None, own) for own in highest * 2]).x.reshape(2, -1)


def fit_weights(fits: Sequence[Fit]) -> dict[str, np.ndarray]:
    trust = fit_trust(fits)
    edges = pd.concat([edges_of(fit, trust) for fit in fits])
    return {
        "trust": trust,
        "edge": fit_chances(edges, "edge", "is_real"),
        "direction": fit_chances(edges, "direction", "is_right"),
    }


def held_out(fits: Sequence[Fit]) -> pd.DataFrame:
    parts = []
    for training, testing in GroupKFold(FOLDS).split(fits, groups=[fit.sample.source for fit in fits]):
        weights = fit_weights([fits[i] for i in training])
        edges = pd.concat([edges_of(fits[i], weights["trust"]) for i in testing])
        for what in ("edge", "direction"):
            features = np.array(edges[f"{what}_features"].tolist(), dtype=float)
            edges[what] = confidence.chances(features, edges["trust"].to_numpy(), weights[what])
        parts.append(edges)
    return pd.concat(parts, ignore_index=True)


def figures_of(edges: pd.DataFrame) -> pd.Series:
    def right_of(outcomes: pd.Series) -> str:
        return f"{outcomes.sum():.0f} of {outcomes.count()}" if outcomes.count() else ""

    is_right = edges["is_right"].mask(edges["is_real"] == 0, 0)  # a false edge counts as wrong
    cover = (edges["share_of_compelled"] * edges["determined"]).groupby(edges["table"]).sum().mean()
    return pd.Series(
        {
            "Number": str(edges["table"].nunique()),
            "Determined arrows right": right_of(is_right[edges["determined"]]),
            "Cover": "" if edges["kind"].iloc[0] == REAL else f"{cover:.0%}",
            "Directions at 0.9 right": right_of(edges["is_right"][edges["direction"] >= 0.9]),
            "Brier": f"{((edges['direction'] - edges['is_right']) ** 2).mean():.3f}",
            "Edges at 0.9 real": right_of(edges["is_real"][edges["edge"] >= 0.9]),
            "Edges at 0.5 to 0.8 real": right_of(edges["is_real"][edges["edge"].between(0.5, 0.8)]),
        }
    )


def plot(edges: pd.DataFrame, out: Path) -> None:
    figure = Figure(figsize=(9, 4.4), layout="constrained")
    panels = (("Edges that are real", "edge", "is_real"), ("Directions that are right", "direction", "is_right"))
    for panel, (title, stated, outcome) in zip(figure.subplots(1, 2), panels, strict=True):
        panel.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        for kind, colour in ((MEETS, "#0072B2"), (BREAKS, "#E69F00"), (REAL, "#D55E00")):
            own = edges.loc[(edges["kind"] == kind) & edges[outcome].notna(), [stated, outcome]]
            grouped = own.groupby(pd.cut(own[stated], BINS), observed=True)
            bins = grouped.mean().assign(edges=grouped.size()).query("edges >= 10")
            error = 2 * np.sqrt(bins[outcome] * (1 - bins[outcome]) / bins["edges"])
            panel.errorbar(bins[stated], bins[outcome], error, fmt="o-", markersize=4, color=colour, label=kind)
        panel.set(
            title=title, xlabel="Stated confidence", ylabel="Share, ± 2 standard errors", xlim=(0, 1.02), ylim=(0, 1.02)
        )
    figure.axes[1].legend(loc="lower right", frameon=False)
    figure.savefig(out, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("real", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("calibration.png"))
    parser.add_argument("--cache", type=Path, help="a folder that keeps the fits for the next call")
    options = parser.parse_args()
    logging.disable()
    chosen, cached = list(samples(options.real)), joblib.Memory(options.cache, verbose=0).cache(fit_table)
    results = joblib.Parallel(-1)(joblib.delayed(cached)(sample.spec, sample.seed) for sample in chosen)
    fits = [Fit(sample, *result) for sample, result in zip(chosen, results, strict=True) if result[1].support]
    edges = held_out(fits)
    groups = edges.sort_values(["kind", "group"], ascending=[False, True]).groupby("group", sort=False)
    figures = pd.DataFrame({str(name)[0].upper() + str(name)[1:]: figures_of(own) for name, own in groups}).T
    print(figures.to_string())
    figures.rename_axis("Tables").to_csv(options.out.with_suffix(".csv"))
    plot(edges, options.out)
    for name, weights in fit_weights(fits).items():
        print(f"{name.upper()}_WEIGHTS = np.array({weights.round(2).tolist()})")


if __name__ == "__main__":
    main()
