"""Chooses each method's value on the tuning seeds, and picks the test runs at the defaults and at those values."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.frames import CASE, VARIANT, labelled
from experiments.analysis.losses import losses_of, was_tried
from experiments.config.tuning import GRID, Tuning, can_tune

Scope = tuple[str, str, str]  # an experiment, a track and a path
_SCOPE = ["experiment", "track", "path"]


@dataclass(frozen=True)
class Choice:
    tuning: Tuning
    place: int  # of the chosen value
    mean_ranks: list[float]  # of each value among the others
    runs: pd.DataFrame  # on the tuning seeds, with their `place`, their `loss` and the skeleton's precision and recall

    @property
    def value(self) -> Any:
        return self.tuning.values[self.place]

    @property
    def is_of_grid(self) -> bool:
        return self.tuning.parameter == GRID

    @property
    def is_at_an_end(self) -> bool:
        return not self.is_of_grid and self.place in (0, len(self.tuning.values) - 1)


def at_defaults(runs: pd.DataFrame) -> pd.DataFrame:
    """The test runs at the methods' own settings."""
    return runs[np.array([tuning is None or tuning.is_default for tuning in runs["tuning"]], bool)]


def is_tuned_on(defaults: pd.DataFrame) -> np.ndarray:
    """For each of these runs, whether its case has tuning seeds. The others of its track take the value chosen."""
    runs = zip(defaults["tuning"], defaults["mechanism"], strict=True)
    return np.array([bool(tuning and tuning.seeds) and can_tune(mechanism) for tuning, mechanism in runs], bool)


def _on_paths(runs: pd.DataFrame) -> pd.DataFrame:
    """With their `path` and `place`, and one number for each case, on which pandas joins far sooner."""
    runs = runs[runs["tuning"].notna()]
    of_tuning = {key: [getattr(tuning, key) for tuning in runs["tuning"]] for key in ("path", "place")}
    return runs.assign(**of_tuning, case_number=runs.groupby(CASE, sort=False, dropna=False).ngroup())


def choices_of(runs: pd.DataFrame) -> dict[Scope, Choice]:
    """Nothing is chosen until every value has been tried on every tuning seed of every case that the method takes."""
    on_paths, choices = _on_paths(runs[was_tried(runs)]), {}
    defaults, tried = at_defaults(on_paths), on_paths[on_paths["is_tuning_seed"].astype(bool)]
    cases = defaults.loc[is_tuned_on(defaults), [*_SCOPE, "case_number", "tuning"]]
    if cases.empty or tried.empty:
        return {}
    cases = cases.drop_duplicates([*_SCOPE, "case_number"])
    cases["tuning_seeds"] = [tuning.seeds for tuning in cases["tuning"]]
    losses = pd.concat(losses_of(of_track) for _, of_track in tried.groupby(["experiment", "track"]))
    tried = tried[[*_SCOPE, "case_number", "seed", "place", "skeleton_recall", "skeleton_precision"]].assign(
        loss=losses
    )
    tried = tried.astype({"seed": int, "place": int}).merge(cases)
    # More seeds may be stored than the latest command asked for.
    tried = tried[tried.groupby(_SCOPE)["seed"].rank(method="dense") <= tried["tuning_seeds"]]
    tables = cases.groupby(_SCOPE)["tuning_seeds"].sum()
    for scope, of_scope in tried.groupby(_SCOPE, sort=False):
        if len(of_scope) == tables[scope] * len((tuning := of_scope["tuning"].iloc[0]).values):
            choices[scope] = _chosen(tuning, of_scope)
    return choices


def _chosen(tuning: Tuning, tried: pd.DataFrame) -> Choice:
    """The best mean rank wins. A tie goes to the lower mean loss, and then to the value nearest to the default."""
    order = np.lexsort([tried[key] for key in ("place", "seed", "case_number")])
    losses = pd.DataFrame(tried["loss"].to_numpy()[order].reshape(-1, len(tuning.values)))
    ranks, means = losses.rank(axis="columns").mean().round(9).tolist(), losses.mean().tolist()
    usual = (len(ranks) - 1) / 2 if tuning.place is None else tuning.place
    place = min(range(len(ranks)), key=lambda place: (ranks[place], means[place], abs(place - usual)))
    return Choice(tuning, place, ranks, tried)


def at_chosen_values(runs: pd.DataFrame, choices: dict[Scope, Choice]) -> pd.DataFrame:
    """For each run at the defaults, the stored one at its track's chosen value, under the name of the first."""
    naming, pairing = [*VARIANT, "label", "name_shown", "changed", "tuning"], [*_SCOPE, "case_number", "seed"]
    tests = _on_paths(runs[~runs["is_tuning_seed"].astype(bool)])
    chosen = {(*scope, choice.place) for scope, choice in choices.items()}
    is_chosen = [run in chosen for run in tests[[*_SCOPE, "place"]].itertuples(index=False, name=None)]
    paired = at_defaults(tests)[[*pairing, *naming]].merge(tests.loc[is_chosen].drop(columns=naming), on=pairing)
    return paired[runs.columns].astype(object)


def on_test_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    """What means are taken over. A tuned method is there twice: at its defaults, and with its parameter "tuned"."""
    if runs.empty or runs["tuning"].isna().all():
        return runs
    tuned = at_chosen_values(runs, choices_of(runs))
    marks = [{tuning.parameter: "tuned"} for tuning in tuned["tuning"]]
    tuned["parameters"] = [
        json.dumps(json.loads(text) | mark, sort_keys=True)
        for text, mark in zip(tuned["parameters"], marks, strict=True)
    ]
    tuned["changed"] = [changed | mark for changed, mark in zip(tuned["changed"], marks, strict=True)]
    # Joining leaves each column in a block of its own, and the copy gathers them again.
    return labelled(pd.concat([at_defaults(runs).astype(object), tuned]).copy().assign(tuning=None))


class Chosen(NamedTuple):
    method: str
    label: str
    track: str
    choice: Choice


def chosen_for(defaults: pd.DataFrame, choices: dict[Scope, Choice]) -> list[Chosen]:
    """For each label and track among these runs that has a choice."""
    runs = defaults[defaults["tuning"].notna()].drop_duplicates(["label", "track"]).sort_values("rank", kind="stable")
    found = ((run, choices.get((run.experiment, run.track, run.tuning.path))) for run in runs.itertuples())
    return [Chosen(run.method, run.label, run.track, choice) for run, choice in found if choice]
