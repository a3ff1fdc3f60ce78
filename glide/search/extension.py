"""GLIDE+ from end to end, once GLIDE's stages have run."""

from dataclasses import dataclass

from glide.graph import Graph, Pair
from glide.search.directions import clear_directions
from glide.search.rounds import search
from glide.search.setup import is_mostly_linear, make_scorer
from glide.settings import SearchSettings
from glide.stages import Findings, Problem


@dataclass(frozen=True)
class Refined:
    arrows: list[Pair]
    known: list[Pair]  # arrows whose direction the sites or the shape of the noise determine
    shifted: list[int]  # the children of the site


def refine(problem: Problem, findings: Findings, score_type: str, settings: SearchSettings) -> Refined:
    start = findings.arrows if settings.start == "glide" else problem.constraints.required
    score_types = [score_type]
    # The linear search is far quicker and gets much further; the entropy then has little left but to orient.
    if score_type == "nonlinear" and is_mostly_linear(findings.tests.moments, findings.arrows):
        score_types.insert(0, "linear")
    for own_type in score_types:
        with problem.stopwatch("scores"):
            scorer = make_scorer(problem, findings.tests, own_type, settings.penalty)
        start = search(problem, scorer, findings, start, settings.effort)

    with problem.stopwatch("directions"):
        dag = Graph.from_arrows(range(problem.columns.size + 1), start)
        from_site = [(i, j) for i, j in dag.arrows if i == scorer.site]
        known = from_site + clear_directions(scorer, dag, from_site)
        known = dag.cpdag(known).arrows if known else []
    arrows, known = ([(i, j) for i, j in pairs if i != scorer.site] for pairs in (dag.arrows, known))
    return Refined(arrows, known, [j for _, j in from_site])
