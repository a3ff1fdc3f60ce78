"""The few facts that a user could give to determine the most directions."""

import json
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from glide.graph import Graph, Pair

_MOST_QUESTIONS, _MOST_TRIED = 5, 40


class Question(NamedTuple):
    """Whether one column comes before another. The two numbers are the edges that yes and no would determine."""

    first: str
    second: str
    if_yes: int
    if_no: int

    @property
    def settles(self) -> str:
        least, most = sorted((self.if_yes, self.if_no))
        return f"{least} to {most} edges" if least < most else f"{most} edge{'s' if most > 1 else ''}"


def best_questions(edges: pd.DataFrame) -> list[Question]:
    """Each is chosen as if the likelier answers to those before it had been given. The graph is taken as right."""
    names = sorted({*edges["cause"], *edges["effect"]}, key=str)
    place = {name: i for i, name in enumerate(names)}
    arrows = [(place[cause], place[effect]) for cause, effect in zip(edges["cause"], edges["effect"], strict=True)]
    known = {arrow for arrow, determined in zip(arrows, edges["determined"], strict=True) if determined}
    adjacent, in_graph = Graph.from_arrows(names, arrows).neighbours(), set(arrows)

    def settled_by(answer: Pair) -> set[Pair]:
        """With all that it forces, as long as the graph gains no collider."""
        found, waiting = {answer}, [answer]
        for cause, effect in waiting:
            for other in sorted(adjacent[effect] - adjacent[cause] - {cause}):
                is_open = all(arrow not in known and arrow not in found for arrow in ((effect, other), (other, effect)))
                if is_open and not {(cause, effect), (other, effect)} <= in_graph:
                    found.add((effect, other))
                    waiting.append((effect, other))
        return found

    questions: list[Question] = []
    while len(questions) < _MOST_QUESTIONS:
        still_open = [arrow for arrow in arrows if not {arrow, arrow[::-1]} & known]
        still_open.sort(key=lambda arrow: -len(adjacent[arrow[0]]) - len(adjacent[arrow[1]]))
        answers = [(arrow, settled_by(arrow), settled_by(arrow[::-1])) for arrow in still_open[:_MOST_TRIED]]
        if not answers:
            break
        (first, second), if_yes, if_no = max(answers, key=lambda own: len(own[1]) + len(own[2]))
        questions.append(Question(str(names[first]), str(names[second]), len(if_yes), len(if_no)))
        known |= if_yes
    return questions


def knowledge_to_fill_in(names: Sequence[str], questions: Sequence[Question]) -> str:
    """Valid as it is, and then without any effect. JSON's quoting is YAML's too, and keeps a name on one line."""
    lines = [
        "# Remove the # before each line that you know to be true, and give a copy of this file to --knowledge.",
        "# A pair [a, b] under `forbidden` says that a does not cause b.",
        "forbidden:",
    ]
    for question in questions:
        pair = [question.first, question.second]
        lines.append(f"  # An answer to this settles {question.settles}:")
        for earlier, later in (pair, pair[::-1]):
            lines.append(f"  # - {json.dumps([later, earlier])}  # if {json.dumps(earlier)} comes first")
    lines += [
        "",
        "# Tiers say more at once: no column causes one in an earlier tier. A column may be left out.",
        "tiers:",
        "  # - [what was fixed first]",
        "  # - [what came later]",
        "# The columns are:",
        *(f"#   {json.dumps(name)}" for name in names),
    ]
    return "\n".join([*lines, ""])
