"""The board: a ranking at the defaults and a tuned one, overall and for each track."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from datagen.datasets import kind_of_data
from datagen.spec import DataSpec
from experiments.analysis.frames import CASE, VARIANT, labelled, runs_frame
from experiments.analysis.losses import METRIC_OF_TRACK, was_tried
from experiments.analysis.paired_tests import FAIR_METRICS
from experiments.analysis.ranking import Ranking, losses_by_table, ranking_of
from experiments.analysis.series import case_of_rows
from experiments.analysis.tuning import (
    Choice,
    Chosen,
    Scope,
    at_chosen_values,
    at_defaults,
    choices_of,
    chosen_for,
    is_tuned_on,
)
from experiments.board.suite import Suite
from experiments.config.case_names import track_title
from experiments.config.roles import OURS
from experiments.config.vocabulary import METRICS
from experiments.store.folder import REFERENCE
from experiments.store.record import Record

DEFAULT, TUNED = "default", "tuned"
BESIDE_WRONG_PAIRS = ("committed_right", "committed_wrong", "skeleton_auprc", "auprc")


@dataclass(frozen=True)
class Standing:
    """One ranking, with the runs of the methods that are in it."""

    ranking: Ranking
    runs: pd.DataFrame
    losses: pd.DataFrame

    @cached_property
    def roles(self) -> dict[str, str]:
        """Of each label: newcomer, rival, floor, or variant. The rival of a family is its form with the best rank.

        That would choose on the test seeds, so our own methods do not get it: their rival is the plain form.
        """
        first_runs, roles, families = self.runs.drop_duplicates("label").set_index("label"), {}, set()
        for label in self.ranking.standings.index:
            run = first_runs.loc[label]
            family, is_our_variant = run["record"].method.module, run["role"] in OURS and run["method"] != run["role"]
            if run["is_newcomer"] or run["role"] == "floor":
                roles[label] = "newcomer" if run["is_newcomer"] else "floor"
            elif is_our_variant or family in families:
                roles[label] = "variant"
            else:
                roles[label] = "rival"
                families.add(family)
        return roles

    @cached_property
    def entrants(self) -> list[str]:
        """The labels that count towards a place, the best first."""
        return [label for label, role in self.roles.items() if role in ("newcomer", "rival")]

    @cached_property
    def places(self) -> pd.Series:
        """In their order. A floor or a variant has the place that it would take, and takes it from nobody."""
        return self.ranking.places_among(self.entrants)

    @property
    def leader(self) -> str:
        return self.ranking.leader_among(self.entrants)

    @property
    def first(self) -> list[str]:
        """The entrants that share the first place."""
        return [label for label in self.entrants if self.places[label] == 1]

    def is_tied(self, label: str) -> bool:
        return self.places.get(label) == 1 and self.first != [label]

    def place_text(self, label: str) -> str:
        tie = f" (tied with {len(set(self.first) - {label})})" if self.is_tied(label) else ""
        return f"{self.places[label]} of {len(self.entrants)}{tie}"

    @property
    def seconds(self) -> pd.Series:
        """The geometric mean of each method's fits, in which a timeout counts as its limit."""
        return np.exp(np.log(self.runs["board_seconds"].astype(float).clip(1e-4)).groupby(self.runs["label"]).mean())


@dataclass(frozen=True)
class Division:
    """A track, or several together."""

    name: str
    title: str
    cases: list[DataSpec]
    standings: dict[str, Standing]  # by DEFAULT and TUNED
    lacking: list[str]  # the rivals that belong here, and whose stored runs are not complete

    def has(self, label: str) -> bool:
        return TUNED in self.standings and label in self.standings[TUNED].roles


@dataclass(frozen=True)
class Board:
    suite: Suite
    divisions: list[Division]
    defaults: pd.DataFrame  # the test runs of all methods at their defaults
    chosen: list[Chosen]
    newcomers: tuple[str, ...]  # their labels

    def method_of(self, label: str) -> str:
        return str(self.defaults["method"][self.defaults["label"] == label].iloc[0])


def build_board(
    suite: Suite,
    records: Sequence[Record],
    slowness: float,
    rank_by: str | None = None,
    entries: Sequence[Sequence[Record]] = (),
) -> Board:
    """`records` are the newcomers' that were fitted here, and each of the `entries` has those of a colleague's folder.

    `slowness` is the time of a fit here over its time where the rivals ran.
    """
    metrics = {*FAIR_METRICS, *METRIC_OF_TRACK.values(), *BESIDE_WRONG_PAIRS, rank_by}
    metrics |= {"seconds", "skeleton_recall", "skeleton_precision"}
    sides = [_Side.of(runs_frame(suite.records), metrics, is_newcomer=False)]
    sides[:0] = [_Side.of(runs_frame(entry), metrics, is_newcomer=True) for entry in entries]
    if records:
        sides.insert(0, _Side.of(runs_frame(records), metrics, True, slowness))
    # A newcomer that is a rival in all its settings stands once.
    defaults = labelled(pd.concat([side.defaults for side in sides]).drop_duplicates([*VARIANT, "case", "seed"]))
    entrants = defaults[[*VARIANT, "is_newcomer", "label", "rank"]].drop_duplicates()
    tuned = pd.concat([side.tuned for side in sides]).drop(columns=["label", "rank"]).merge(entrants)
    tuned = tuned.drop_duplicates(["label", "case", "seed"])
    defaults["rank_by"] = tuned["rank_by"] = rank_by
    chosen = []
    for is_newcomer in (True, False):
        choices = {
            scope: own for side in sides if side.is_newcomer == is_newcomer for scope, own in side.choices.items()
        }
        chosen += chosen_for(defaults[defaults["is_newcomer"] == is_newcomer], choices)
    divisions = (
        _division(name, title, cases, suite, {DEFAULT: defaults, TUNED: tuned})
        for name, title, cases in groups_of(suite)
    )
    newcomers = tuple(entrants.loc[entrants["is_newcomer"].astype(bool), "label"])
    return Board(suite, [division for division in divisions if division.standings], defaults, chosen, newcomers)


@dataclass(frozen=True)
class _Side:
    """The rivals or the newcomers. Each side is tuned on its own runs, since a run may serve both in other roles."""

    is_newcomer: bool
    defaults: pd.DataFrame
    tuned: pd.DataFrame
    choices: dict[Scope, Choice]

    @classmethod
    def of(cls, runs: pd.DataFrame, metrics: Collection[str | None], is_newcomer: bool, slowness: float = 1) -> Self:
        """Only these `metrics` are kept, since every further column slows each step."""
        competes = ~runs["given"].str.contains("sites|targets") | runs["gives_targets"].astype(bool)
        runs = runs.loc[
            was_tried(runs) & competes, [column for column in runs if column not in METRICS or column in metrics]
        ]
        limits = runs["limits"].map(lambda limits: limits.seconds).where(runs["status"] == "timeout")
        seconds = runs["seconds"].astype(float).fillna(limits.astype(float))
        scaled = seconds / np.where(runs["reused_from"] == REFERENCE, 1, slowness)
        runs = runs.assign(case=case_of_rows(runs), is_newcomer=is_newcomer, board_seconds=scaled).astype(object)
        defaults, choices = at_defaults(runs), choices_of(runs)
        stays = defaults["tuning"].isna() | ~defaults["track"].isin(defaults["track"][is_tuned_on(defaults)])
        return cls(is_newcomer, defaults, pd.concat([at_chosen_values(runs, choices), defaults[stays]]), choices)


def groups_of(suite: Suite) -> list[tuple[str, str, list[DataSpec]]]:
    """The groups by kind of data give an overall place to the many methods that take only one kind."""

    def of_kind(kind: str) -> list[DataSpec]:
        return [case for case in suite.tracks if kind_of_data(case) == kind]

    tracks = [
        (track, track_title(track), [case for case, its_track in suite.tracks.items() if its_track == track])
        for track in dict.fromkeys(suite.tracks.values())
    ]
    continuous, categorical = (
        [(f"all_{kind}", title, of_kind(kind))] if kind in suite.whole_kinds else []
        for kind, title in (("continuous", "All continuous tables"), ("categorical", "Purely categorical tables"))
    )
    overall = [("overall", "Overall", list(suite.tracks))] if suite.is_whole else []
    return [*overall, *continuous, *tracks, *categorical]


def _division(name: str, title: str, cases: list[DataSpec], suite: Suite, runs: dict[str, pd.DataFrame]) -> Division:
    standings, lacking = {}, set[str]()
    expected = set.intersection(*(suite.rivals[case] for case in cases))
    tables = {(case, seed) for case in cases for seed in suite.seeds[case]}
    for setting, frame in runs.items():
        frame = frame.loc[[table in tables for table in zip(frame["case"], frame["seed"], strict=True)]]
        frame = frame[frame.groupby("label")["key"].transform("size") == len(tables)]
        frame = frame.reset_index(drop=True)
        lacking |= expected - set(frame["method"])
        tracks = frame.drop_duplicates(["case", "seed"]).set_index([*CASE, "seed"])["track"]
        if len(frame) and (ranking := ranking_of(losses := losses_by_table(frame), tracks)):
            standings[setting] = Standing(ranking, frame, losses)
    return Division(name, title, cases, standings, sorted(lacking))
