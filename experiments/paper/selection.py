"""Which of the stored runs an item shows, and which it lacks."""

import json
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import product
from typing import Any

import pandas as pd

from datagen.spec import DataSpec
from experiments.analysis.frames import CASE, counted_runs, labelled, on_shared_seeds
from experiments.analysis.series import Series, case_of_rows, named_series
from experiments.analysis.studies import statistics_by_case
from experiments.analysis.summary import summarise
from experiments.config.case_names import case_text
from experiments.config.grid import CaseSettings, cases_of
from experiments.config.loading import Experiment, load
from experiments.config.method_config import SWITCHES
from experiments.config.methods import resolve
from experiments.config.paper_items import FROM_DATA, ITEMS, SACHS_ROWS, Item, Part, Setting
from experiments.config.tuning import SUITE
from experiments.store.packs import Where

# What an item shows for a method that has fewer cases than this other form of it. The item then says so.
_STAND_INS = {
    "notears": "notears_capped",
    "notears_mlp": "notears_mlp_capped",
    "fci": "fci_capped",
    "gies_strong": "gies",
    "score": "score_published",
    "das": "das_published",
}


@cache
def _experiment_named(name: str) -> Experiment:
    return load([f"experiment={name}"])[0]


@cache
def _cases_named(name: str) -> dict[DataSpec, CaseSettings]:
    return cases_of(_experiment_named(name))


def runs_for(items: Sequence[Item]) -> Where:
    """All that these items can show. One without parts may sum up any of the others."""
    items = items if all(item.parts for item in items) else [*items, *ITEMS.values()]
    kinds = {(dataset, part.mechanism) for item in items for part in item.parts for dataset in part.datasets}
    on_files = {item.on_users_file for item in items}
    return Where(
        ("experiment", "data"),
        lambda name, data: name != SUITE and (name in on_files or (data["dataset"], data["mechanism"]) in kinds),
    )


class Selection:
    """The paper's own cases are preferred. Runs of the item's experiments on another grid stand in for them."""

    def __init__(
        self, item: Item, runs: pd.DataFrame, setting: Setting, others: dict[tuple[str, Setting], "Selection"]
    ) -> None:
        self.item, self.setting, self._stored, self._others = item, setting, runs, others
        others[item.name, setting] = self

    @classmethod
    def of_items(cls, items: Sequence[Item], runs: pd.DataFrame, setting: Setting = Setting.FAIR) -> list["Selection"]:
        made: dict[tuple[str, Setting], Selection] = {}
        return [cls(item, runs, setting, made) for item in items]

    def other(self, item: Item | None = None, setting: Setting | None = None) -> "Selection":
        """From the same runs, for another item or in another setting."""
        item, setting = item or self.item, setting or self.setting
        return self._others.get((item.name, setting)) or Selection(item, self._stored, setting, self._others)

    @cached_property
    def _users_case(self) -> DataSpec | None:
        """The paper's case on the file that a user has given, if runs on one are stored."""
        if not self.item.on_users_file or self._stored.empty:
            return None
        cases = case_of_rows(self._stored[self._stored["experiment"] == self.item.on_users_file])
        return next((case for case in cases if case.rows == SACHS_ROWS), None)

    @property
    def has_the_papers_data(self) -> bool:
        return not self.item.on_users_file or self._users_case is not None

    @cached_property
    def _experiment(self) -> Experiment:
        return _experiment_named(self.item.on_users_file if self._users_case else self.item.name)

    @cached_property
    def _papers_cases(self) -> dict[DataSpec, CaseSettings]:
        if self._users_case:
            return {self._users_case: CaseSettings()}
        return _cases_named(self.item.name) if self.item.parts else {}

    @property
    def study(self) -> str | None:
        return self._experiment.config.study if self.item.parts else None

    def wanted(self, part: Part) -> list[DataSpec]:
        """The paper's cases."""
        if self._users_case:
            return [self._users_case]
        cases = [case for case in self._papers_cases if _fits(case, part)]
        if part.axis == "case":
            return _choose_cases(part, Counter(cases), cases, {})
        if part.axis == "edges":  # another part may have a line over the nodes, which crosses this one
            crossing = [other for other in self.item.parts if other.axis == "nodes"]
            return [case for case in cases if not any(_fits(case, other) for other in crossing)]
        return cases

    def methods(self, part: Part) -> list[str]:
        if self.study:
            return [self.study]
        more = [name for case in self.wanted(part) for name in self._papers_cases[case].more_methods]
        return list(
            filter(self.setting.shows, self.item.methods or dict.fromkeys([*self._experiment.config.methods, *more]))
        )

    @cached_property
    def _candidates(self) -> pd.DataFrame:
        """With the columns `case` and `slot`. A slot is the method of the item for which the run can stand."""
        slots = {name: name for part in self.item.parts for name in self.methods(part)}
        slots |= {_STAND_INS[name]: name for name in slots if name in _STAND_INS}
        runs = self._stored[self._stored["method"].isin(slots)]
        runs = runs.assign(case=pd.Series(case_of_rows(runs), runs.index, object), slot=runs["method"].map(slots))
        is_its_own = runs["experiment"].isin([self.item.name, *self.item.experiments])
        runs = runs[is_its_own | runs["case"].isin(self._papers_cases.keys())]
        return counted_runs(runs, per_experiment=False)

    @cached_property
    def series(self) -> dict[Part, Series]:
        """Of the parts that have any runs."""
        if not self.item.parts:
            return {}
        counts = Counter(self._candidates.loc[self._candidates["status"] != "skipped", "case"])
        found = {
            part: self.wanted(part)
            if self._users_case
            else _choose_cases(part, counts, self.wanted(part), self._papers_cases)
            for part in self.item.parts
        }
        return {
            part: replace(named_series(cases), axis=part.axis, cases=cases) for part, cases in found.items() if cases
        }

    @cached_property
    def runs(self) -> pd.DataFrame:
        places = {
            (case, name) for part, series in self.series.items() for case in series.cases for name in self.methods(part)
        }
        runs = self._candidates
        runs = runs[
            pd.Series([place in places for place in zip(runs["case"], runs["slot"], strict=True)], runs.index, bool)
        ]
        if runs.empty:
            return runs
        runs = pd.concat(self._best_variant(str(slot), slot_runs) for slot, slot_runs in runs.groupby("slot"))
        gies = "GIES (BDeu)" if self.item.parts[0].mechanism == "categorical" else "GIES (larger penalty)"
        names = runs["method"].map({FROM_DATA: "GLIDE (data alone)", "gies_strong": gies}).fillna(runs["name_shown"])
        return labelled(on_shared_seeds(runs).assign(experiment=self.item.name, name_shown=names))

    def _best_variant(self, slot: str, runs: pd.DataFrame) -> pd.DataFrame:
        """One line never mixes versions or settings. The settings that the item's experiment sweeps all stay."""
        swept = self._experiment.config.method.get(slot, {}).keys()
        runs = runs[[swept <= changed.keys() for changed in runs["changed"]]]
        settings = [repr({key: changed[key] for key in changed if key not in swept}) for changed in runs["changed"]]

        def merit(variant: pd.DataFrame) -> tuple[Any, ...]:
            tried = variant.loc[variant["status"].isin(["ok", "timeout"]), "case"].nunique()
            is_unchanged = variant["changed"].iloc[0].keys() <= swept
            return tried, is_unchanged, variant["method"].iloc[0] == slot, variant["finished"].max()

        keys = ["method", "version", "data_version", pd.Series(settings, runs.index, object)]
        return max((variant for _, variant in runs.groupby(keys)), key=merit, default=runs)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """With the columns `case` and `slot`."""
        summary, slots = summarise(self.runs), dict(zip(self.runs["method"], self.runs["slot"], strict=True))
        return summary.assign(case=case_of_rows(summary), slot=summary["method"].map(slots))

    @cached_property
    def _rows(self) -> dict[tuple[DataSpec, str], list[Any]]:
        rows = defaultdict(list)
        for row in self.summary.itertuples() if len(self.runs) else ():
            rows[row.case, row.slot].append(row)
        return rows

    def rows(self, case: DataSpec, slot: str) -> list[Any]:
        """Of the summary: one, none, or one for each setting of a sweep."""
        return self._rows[case, slot]

    def label(self, slot: str) -> str:
        labels = self.runs.loc[self.runs["slot"] == slot, "label"] if len(self.runs) else []
        return next(iter(labels), None) or resolve([slot], {}, {}, None)[0].label

    @cached_property
    def statistics(self) -> dict[DataSpec, list[dict]]:
        """What a study found."""
        good = self.runs[self.runs["status"] == "ok"]
        return statistics_by_case(good) if len(good) else {}

    def statistics_by_seed(self, case: DataSpec) -> dict[int, dict]:
        return self._statistics_by_seed.get(case, {})

    @cached_property
    def _statistics_by_seed(self) -> dict[DataSpec, dict[int, dict]]:
        found: dict[DataSpec, dict[int, dict]] = defaultdict(dict)
        for record in self.runs.loc[self.runs["status"] == "ok", "record"]:
            found[record.data][record.seed] = record.statistics
        return found

    @property
    def has_results(self) -> bool:
        return not self.item.parts or bool((self.runs["status"] == "ok").any())

    @cached_property
    def missing(self) -> list[str]:
        """In sentences."""
        if not self.has_results:
            return ["No run of it is stored."]
        absent = [part.title for part in self.item.parts if part not in self.series]
        lacking: Counter[str] = Counter()
        tried = set(zip(self.runs["case"], self.runs["slot"], strict=True)) if self.series else set()
        for part, series in self.series.items():
            wanted = self.wanted(part)
            for case in wanted if set(series.cases) <= set(wanted) else series.cases:
                lacking.update(slot for slot in self.methods(part) if (case, slot) not in tried)
        cases = ", ".join(f"{slot} on {count}" for slot, count in lacking.items())
        sentences = [f"There are no runs for: {'; '.join(absent)}."] if absent else []
        sentences += [f"Runs are missing on some of its cases: {cases}."] if lacking else []
        return sentences + self._missing_settings()

    def _missing_settings(self) -> list[str]:
        """Of an item that sweeps parameters."""
        absent = []
        for slot, swept in self._experiment.config.method.items() if self.series else ():
            stored = self.runs.loc[self.runs["slot"] == slot, "changed"]
            settings = [dict(zip(swept, values, strict=True)) for values in product(*swept.values())]
            lacking = [
                setting for setting in settings if not any(setting.items() <= changed.items() for changed in stored)
            ]
            if lacking and len(stored):
                absent.append(f"{slot} at {len(lacking)} of {len(settings)}, such as {_in_words(lacking[0])}")
        return [f"Runs are missing for some of its settings: {'; '.join(absent)}."] if absent else []

    @cached_property
    def changed_settings(self) -> dict[str, dict[str, Any]]:
        """By slot, the parameters of its runs that are not those which the item's command gives it."""
        changed: dict[str, dict[str, Any]] = {}
        for (slot, method), runs in self.runs.groupby(["slot", "method"]) if self.series and not self.study else ():
            variants = resolve([str(method)], self._experiment.config.method, {}, None)
            # Another version has other parameters, and is named for that.
            for row in runs.drop_duplicates("parameters").itertuples():
                stated = json.loads(row.parameters) if row.version == variants[0].version else row.changed
                for key, value in stated.items():
                    if not any(key in usual.parameters and usual.parameters[key] == value for usual in variants):
                        changed.setdefault(str(slot), {})[key] = value
            for switch in SWITCHES:
                if any(getattr(record.method, switch) != getattr(variants[0], switch) for record in runs["record"]):
                    changed.setdefault(str(slot), {})[switch] = not getattr(variants[0], switch)
        return changed

    @cached_property
    def stand_ins(self) -> list[str]:
        """Each form that is shown for want of runs, with the one for which it stands."""
        standing_in = self.runs[self.runs["method"] != self.runs["slot"]] if self.series else pd.DataFrame()
        pairs = dict.fromkeys((row.name_shown, row.slot) for row in standing_in.itertuples())
        return [f"{name} for {resolve([slot], {}, {}, None)[0].label}" for name, slot in pairs]

    @cached_property
    def departures(self) -> list[str]:
        """Sentences on how the runs that are shown differ from those that the item's command makes."""
        if self.study or not len(self.series):
            return self._other_cases()
        stand_ins, versions = self.stand_ins, self.runs.drop_duplicates(["method", "version"]).itertuples()
        outdated = [row.name_shown for row in versions if row.version != resolve([row.method], {}, {}, None)[0].version]
        return [
            *self._other_cases(),
            *([] if self.has_the_papers_data else [f"The paper's file has {SACHS_ROWS:,} rows, and this is another."]),
            *(
                f"Unlike in the paper, {slot} had {_in_words(settings)}."
                for slot, settings in self.changed_settings.items()
            ),
            *(
                [f"Some methods have no runs, so other forms of them are shown: {', '.join(stand_ins)}."]
                if stand_ins
                else []
            ),
            *([f"From an earlier version of the method: {', '.join(outdated)}."] if outdated else []),
        ]

    def _other_cases(self) -> list[str]:
        others = [case for series in self.series.values() for case in series.cases if case not in self._papers_cases]
        if not others:
            return []
        unlike = {
            field: " or ".join(map(str, sorted(values)))
            for field in CASE
            if (
                values := {getattr(case, field) for case in others}
                - {getattr(case, field) for case in self._papers_cases}
            )
        }
        how = f": they have {_in_words(unlike)}" if unlike else f"; one is {case_text(others[0])}"
        return [f"These are not the paper's cases{how}."]


def _in_words(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in settings.items())


def _fits(case: DataSpec, part: Part) -> bool:
    has_density = part.edges_per_node is None or case.edges == part.edges_per_node * (case.nodes or 0)
    return case.dataset in part.datasets and case.mechanism == part.mechanism and has_density


def _choose_cases(
    part: Part, counts: Counter[DataSpec], wanted: Sequence[DataSpec], of_item: Container[DataSpec]
) -> list[DataSpec]:
    """`counts` has the number of runs of each case."""
    cases = [case for case in counts if _fits(case, part) and (case in wanted or case not in of_item)]
    if part.axis == "case":

        def merit(case: DataSpec) -> tuple[Any, ...]:
            return case in wanted, not case.standardize, case.rows, counts[case]

        of_datasets = ([case for case in cases if case.dataset == dataset] for dataset in part.datasets)
        return [max(alike, key=merit) for alike in of_datasets if alike]
    lines = defaultdict(list)
    for case in cases:
        lines[replace(case, edges=None, nodes=None if part.axis == "nodes" else case.nodes)].append(case)
    line = max(lines.values(), key=lambda line: (len(set(line) & set(wanted)), len(line)), default=[])
    return sorted(line, key=lambda case: case.size)
