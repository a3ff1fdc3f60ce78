"""GLIDE+ from end to end: table → features → score → search → verdict."""

import math
import time
from dataclasses import dataclass, replace

from glide.plus.features.features import make_features
from glide.plus.scoring.choice import better_scoring, first_scoring
from glide.plus.scoring.describing import describe_models
from glide.plus.search.observed_rows import without_edges_of_stand_ins
from glide.plus.search.rounds import search
from glide.plus.verdict.judging import Judgement, judge
from glide.posing import Task
from glide.settings import SearchSettings, Settings
from glide.stages import Findings, run_stages
from glide.warming import compiling_ahead


@dataclass(frozen=True)
class Result:
    findings: Findings  # of GLIDE's stages
    column_of: list[int]  # for each node of the findings, its place in the table
    score_type: str
    models: list[str]  # of each node, in words
    judgement: Judgement


def learn(task: Task, settings: Settings, search_settings: SearchSettings) -> Result:
    """The table of `task` has been validated, which is the first step."""
    deadline = time.monotonic() + (search_settings.time_limit or math.inf)
    with compiling_ahead(task.table, task.threads):
        features = make_features(task, settings, search_settings.score_type)
        # The paper's stages give the search its first candidates and its first graph.
        findings = run_stages(features.problem, settings, None)
    problem = replace(features.problem, deadline=deadline, penalty=search_settings.penalty)
    effort = search_settings.effort

    scoring = first_scoring(features, findings, search_settings)

    # GLIDE compares sites, so from a single summary it has chosen no parents.
    has_start = search_settings.start == "glide" and not (problem.pooled and problem.sites is None)
    start = findings.arrows if has_start else problem.constraints.required
    dag = search(problem, scoring.score, findings, start, effort)
    if not dag.is_out_of_time and (better := better_scoring(scoring, dag.graph())):
        scoring, dag = better, search(problem, better.score, findings, dag.pairs(), effort)
    if scoring.reads_stand_ins:
        dag = without_edges_of_stand_ins(dag)

    with task.stopwatch("evidence"):
        judgement, models = judge(features, scoring, dag, search_settings), describe_models(scoring, dag.graph())
    return Result(findings, problem.columns.source.tolist(), scoring.score_type, models, judgement)
