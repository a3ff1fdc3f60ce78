"""GLIDE+ from end to end."""

from dataclasses import dataclass, replace

import numpy as np

from glide.errors import InputError
from glide.evidence.checks import GraphCheck, check_graph
from glide.evidence.directions import Judged, judge
from glide.evidence.observed_rows import supported_arrows
from glide.evidence.shifts import Shifts, find_shifts
from glide.graph import Graph
from glide.modelling import Modelled, Modelling, may_misfit
from glide.precompiling import compiling_ahead
from glide.runtime import node_sets
from glide.scores.adaptive import AdaptiveScore
from glide.scores.choice import check_score
from glide.search.dag import Search
from glide.settings import SearchSettings, Settings
from glide.stages import Findings, Problem, run_stages
from glide.stats.moment_tests import MomentTests
from glide.stats.scales import Scales, as_recorded, choose_scales


@dataclass(frozen=True)
class Extended:
    findings: Findings
    scales: Scales
    modelled: Modelled
    judged: Judged
    check: GraphCheck
    shifts: Shifts
    drifting: list[int]


def extend(problem: Problem, settings: Settings, search_settings: SearchSettings) -> Extended:
    asked, stopwatch = search_settings.score_type, problem.stopwatch
    if problem.pooled and asked not in ("auto", "linear", "mixed"):
        raise InputError(f"The {asked} score needs rows. From summaries, score_type can be auto, linear or mixed.")
    check_score(problem.columns, asked)
    chooses_scales = asked == "auto" and not problem.pooled
    with stopwatch("scales"):
        scales = as_recorded(problem.columns, problem.missing)
        if chooses_scales:
            scales = choose_scales(problem.columns, problem.missing, problem.sites, problem.seed, problem.threads)
            problem = replace(problem, columns=scales.as_parents(problem.sites), missing=scales.missing)
    with compiling_ahead(problem.threads, chooses_scales and may_misfit(scales)):
        findings = run_stages(problem, settings, None)

    modelling = Modelling(problem, scales, findings, search_settings)
    if problem.pooled:
        modelled = modelling.from_summaries(problem.pooled)
    elif asked == "auto" and not problem.columns.categorical.all():
        modelled = modelling.from_evidence()
    else:
        modelled = modelling.with_score("categorical" if asked == "auto" else asked)
    dag = modelled.dag

    with stopwatch("evidence"):
        if scales.missing is not None and (scales.correlations is None or _rests_on_stand_ins(dag, scales)):
            arrows = supported_arrows(
                dag.pairs(), problem.columns, scales.missing, problem.constraints, problem.threads
            )
            dag = Search(problem, dag.score, node_sets.to_pairs(dag.candidates), node_sets.as_pairs(arrows))
        graph, rng = Graph.from_arrows(range(dag.size), dag.pairs()), np.random.default_rng([problem.seed, 5])
        check = check_graph(dag.score.tests, problem.columns.rows, graph, problem.columns.size, rng)
        if not check.fits and scales.correlations is not None and dag.site < 0:
            # Curves fitted to the stand-ins of many gaps find dependences that the observed cells do not have.
            again = check_graph(
                MomentTests(scales.correlations), problem.columns.rows, graph, problem.columns.size, rng
            )
            check = again if again.fits else check
        shifts, drifting = find_shifts(dag)
        judged = judge(dag, modelled.inputs, modelled.halves, check.fits, shifts)
    return Extended(findings, scales, replace(modelled, dag=dag), judged, check, shifts, drifting)


def _rests_on_stand_ins(dag: Search, scales: Scales) -> bool:
    """Only the latent linear score of numbers has an estimate of its own for incomplete rows."""
    has_filled_categories = scales.missing is not None and scales.missing[scales.normal.categorical].any()
    return isinstance(dag.score, AdaptiveScore) or dag.site >= 0 or bool(has_filled_categories)
