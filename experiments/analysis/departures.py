"""From the setting of the published runs to the fair one, one change at a time, and GLIDE's lead after each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from datagen.spec import DataSpec
from experiments.analysis.estimates import Estimate, estimate_of
from experiments.analysis.frames import CASE, counted_runs, on_shared_seeds

GLIDE = "GLIDE"


class Step(NamedTuple):
    title: str
    methods: dict[str, str]  # the form in which each method runs, by its name in the paper
    is_standardised: bool = False
    metric: str = "shd"

    @property
    def in_a_sentence(self) -> str:
        first, _, rest = self.title.partition(" ")
        return f"{first if first.isupper() else first.lower()} {rest}"

    def then(self, title: str, **forms: str) -> "Step":
        return self._replace(title=title, methods=self.methods | forms)


def _steps() -> Iterator[Step]:
    published = {GLIDE: "glide_oracle", "NOTEARS": "notears_published", "MLP-NOTEARS": "notears_mlp", "GIES": "gies"}
    yield (step := Step("As published", published | {"SCORE": "score_published", "DAS": "das_published"}))
    yield (step := step.then("GLIDE learns its blankets", GLIDE="glide_literal"))
    yield (step := step.then("GLIDE gets our settings", GLIDE="glide"))
    yield (step := step.then("NOTEARS keeps negative weights", NOTEARS="notears"))
    yield (step := step.then("GIES gets a larger penalty", GIES="gies_strong"))
    yield (step := step.then("SCORE and DAS get 1,000 rows", SCORE="score", DAS="das"))
    yield (step := step._replace(title="Columns are standardised", is_standardised=True))
    yield step._replace(title="Errors are counted by CPDAG SHD", metric="cpdag_shd")


STEPS = tuple(_steps())


class Standing(NamedTuple):
    """After one step, on one case."""

    step: Step
    errors: dict[str, float]  # the mean of each method that has a result
    best: str  # among the baselines
    lead: Estimate  # its errors less GLIDE's
    change: Estimate | None  # of that lead since the step before


def standings_of(runs: pd.DataFrame) -> dict[DataSpec, list[Standing]]:
    """For each case on its raw columns, the steps whose runs are stored. All have the same seeds."""
    runs = counted_runs(runs[~runs["changed"].map(bool).astype(bool)], per_experiment=False, every_version=False)
    runs = on_shared_seeds(runs, [column for column in CASE if column != "standardize"])
    tried = {(record.data, record.method.name) for record in runs["record"] if record.status in ("ok", "timeout")}
    ended: dict[tuple[DataSpec, str], dict[int, dict]] = {}
    for record in (record for record in runs["record"] if record.status == "ok"):
        ended.setdefault((record.data, record.method.name), {})[record.seed] = record.metrics

    def of_case(raw: DataSpec) -> Iterator[Standing]:
        before = None
        for step in STEPS:
            case = replace(raw, standardize=step.is_standardised)
            if any((case, method) not in tried for method in step.methods.values()):
                return
            by_seed = {name: ended[case, method] for name, method in step.methods.items() if (case, method) in ended}
            errors = pd.DataFrame(
                {name: {seed: found[step.metric] for seed, found in seeds.items()} for name, seeds in by_seed.items()}
            )
            if GLIDE not in errors or errors.shape[1] < 2:
                return
            best = str(errors.drop(columns=GLIDE).mean().idxmin())
            lead = errors[best] - errors[GLIDE]
            change = None if before is None else estimate_of(lead - before)
            yield Standing(step, errors.mean().to_dict(), best, estimate_of(lead), change)
            before = lead

    cases = sorted(
        {replace(case, standardize=False) for case, _ in tried}, key=lambda case: (case.mechanism, case.size)
    )
    return {case: standings for case in cases if (standings := list(of_case(case)))}
