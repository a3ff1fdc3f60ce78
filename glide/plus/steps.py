"""GLIDE+ from end to end: table → features → score → search → verdict."""

from dataclasses import replace

from glide.plus.features.features import Features, make_features
from glide.plus.features.sampling import MOST_ROWS_FOR_CURVES, sampled
from glide.plus.scoring.choice import Scoring, better_scoring, first_scoring
from glide.plus.search.observed_rows import without_edges_of_imputation
from glide.plus.searching import search
from glide.plus.verdict.judging import PlusResult, judge
from glide.preparation import Task
from glide.runtime.ablation import is_on
from glide.runtime.notes import Note, Weight
from glide.runtime.warming import compiling_ahead, parts_for
from glide.settings import SearchSettings, Settings
from glide.stages import run_stages


def learn(task: Task, settings: Settings, search_settings: SearchSettings) -> PlusResult:
    """The table of `task` has been validated, which is the first step."""
    features, effort = make_features(task, settings, search_settings.score_type), search_settings.effort
    with compiling_ahead(_later_kernels(features), task.threads, task.stopwatch):
        # The paper's stages give the search its first candidates and its first graph.
        findings = run_stages(features.problem, settings, None)
    problem = replace(features.problem, penalty=search_settings.penalty)
    is_long = (
        problem.columns.rows > MOST_ROWS_FOR_CURVES and search_settings.score_type == "auto" and not problem.pooled
    )

    # GLIDE compares sites, so from a single summary it has chosen no parents.
    has_start = search_settings.start == "glide" and not (problem.pooled and problem.sites is None)
    start = findings.arrows if has_start else problem.constraints.required
    scoring: Scoring | None = first_scoring(features, findings, search_settings)
    while scoring:
        if is_long and scoring.score.traits().direction_margin:
            return _on_a_sample(features.task, settings, search_settings)
        dag, found_by = search(problem, scoring.score, findings, start, effort), scoring
        scoring, start = None if dag.is_out_of_time else better_scoring(scoring, dag.graph()), dag.pairs()
    if found_by.reads_imputed_values and is_on("observed_rows"):
        dag = without_edges_of_imputation(dag)

    with task.stopwatch("evidence"):
        return judge(found_by, dag, findings, search_settings)


def _later_kernels(features: Features) -> list[str]:
    """A table of Gaussian columns never gets to the flexible score."""
    is_category, has_sites = features.scales.normal.categorical, features.problem.sites is not None
    parts = parts_for(not is_category.all(), bool(is_category.any()), has_sites, is_plus=True)
    is_gaussian = not (features.scales.ranks or is_category.any())
    return ["search", "linear_search"] if is_gaussian else [part for part in parts if not part.startswith("stages")]


def _on_a_sample(task: Task, settings: Settings, search_settings: SearchSettings) -> PlusResult:
    sample = sampled(task)
    result = learn(sample, settings, search_settings)
    text = f"Non-linear models are fitted, so a random {sample.table.rows} of the {task.table.rows} rows are used."
    return replace(result, notes=[*result.notes, Note(text, Weight.INFORMS)])
