"""GLIDE+ from end to end, once GLIDE's stages have run."""

from dataclasses import dataclass

from glide.graph import Graph, Pair
from glide.scores.cache import with_cache
from glide.scores.choice import build_score, scores_in_turn
from glide.scores.protocol import ScoreInputs
from glide.search.directions import clear_directions
from glide.search.rounds import search
from glide.settings import SearchSettings
from glide.stages import Findings, Problem


@dataclass(frozen=True)
class Refined:
    arrows: list[Pair]
    known: list[Pair]  # arrows whose direction the sites or the shape of the noise determine
    shifted: list[int]  # the children of the site


def refine(problem: Problem, findings: Findings, score_type: str, settings: SearchSettings) -> Refined:
    arrows = findings.arrows if settings.start == "glide" else problem.constraints.required
    inputs = ScoreInputs(
        problem.columns, problem.sites, findings.counts, findings.tests, settings.penalty, problem.threads
    )
    for name in scores_in_turn(score_type, findings.tests, findings.arrows):
        with problem.stopwatch("scores"):
            scorer = with_cache(build_score(name, inputs))
        arrows = search(problem, scorer, findings, arrows, settings.effort)

    with problem.stopwatch("directions"):
        dag = Graph.from_arrows(range(problem.columns.size + 1), arrows)
        from_site = [(i, j) for i, j in dag.arrows if i == inputs.site]
        known = from_site + clear_directions(scorer, dag, from_site)
        known = dag.cpdag(known).arrows if known else []
    arrows, known = ([(i, j) for i, j in pairs if i != inputs.site] for pairs in (dag.arrows, known))
    return Refined(arrows, known, [j for _, j in from_site])
