"""Which edges the user asked to see, and what to say of them first."""

from collections.abc import Hashable
from typing import NamedTuple

import pandas as pd

from baselines.protocol import ExplainedGraph
from experiments.discover.questions import Question, best_questions
from glide.edge_tables import among, direct, markov_blanket

_SURENESS = ("edge_confidence", "edge_frequency")
_MOST_LEADING = 8


class View(NamedTuple):
    """It limits the printed edges and the picture, and no other file."""

    around: Hashable | None = None
    min_confidence: float | None = None

    def edges_of(self, edges: pd.DataFrame) -> pd.DataFrame:
        """A hidden common cause has no confidence of its own, and stays."""
        if self.min_confidence is not None:
            edges = edges[~(edges[sureness_of(edges)] < self.min_confidence)]
        return edges if self.around is None else among(edges, markov_blanket(edges, self.around))


def sureness_of(edges: pd.DataFrame) -> str | None:
    """The column that says how sure each edge is, if there is one."""
    return next((name for name in _SURENESS if name in edges), None)


def surest_pairs(edges: pd.DataFrame) -> list[tuple[str, str, float]]:
    """Each pair is in the order of its names, which so claims no direction."""
    edges = direct(edges[edges["cause"] != edges["effect"]])
    edges = edges.sort_values(["edge_confidence", "strength"], ascending=False, kind="stable")
    pairs: dict[tuple[str, ...], float] = {}
    for edge in edges.itertuples():
        pairs.setdefault(tuple(sorted(map(str, (edge.cause, edge.effect)))), edge.edge_confidence)
    return [(first, second, confidence) for (first, second), confidence in pairs.items()][:_MOST_LEADING]


def questions_on(edges: pd.DataFrame) -> list[Question]:
    return best_questions(direct(edges[edges["lag"] == 0]))


def describe_findings(graph: ExplainedGraph) -> list[str]:
    """Where the trust is low, the ranking of the edges and what the user knows are worth more than the arrows."""
    edges, lines = direct(graph.edge_table), []
    if graph.is_distrusted and (pairs := surest_pairs(edges)):
        lines.append("The pairs that are most likely to be directly related, with that chance:")
        lines += [f"  {first!r} and {second!r}: {confidence:.2f}" for first, second, confidence in pairs]
        if questions := questions_on(edges):
            lines.append("Your answers to these, given to --knowledge, would settle the most directions:")
            lines += [f"  Does {question.first!r} come before {question.second!r}?" for question in questions]
    if guesses := int((~edges["determined"]).sum()):
        lines.append(
            f"For {guesses} of the {len(edges)} edges the direction is not determined, so which column stands under "
            "`cause` and which under `effect` is only a guess."
        )
    return lines
