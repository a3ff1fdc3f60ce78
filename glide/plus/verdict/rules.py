"""The one place that decides whether a direction is determined: the first rule that applies to an arrow wins."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from glide.graph import Graph, Pair, follow_from
from glide.knowledge import Constraints
from glide.plus.verdict.trust import TRUSTED
from glide.table.table import Table

_CLEAR_MARGIN = 2.3  # in log likelihood: 10 to 1
_STABLE_SHARE = 0.8  # of the half-samples


class Support(NamedTuple):
    """What the search and the tests found for one arrow."""

    gain: float  # what the score loses without the edge
    margin: float  # over the best graph nearby that lacks the arrow; 0 if an equivalent graph reverses it
    joined: float  # the share of the half-samples whose graph has the edge, either way round
    same_way: float  # the share that have the arrow
    compelled: float  # the share that direct it in their equivalence class too
    in_triangle: bool
    strength: float
    sign: float
    partners: tuple[int, ...] = ()  # the other causes with which it forms a clear collider
    differs_by_site: bool = False  # whether its two ends changed at different sites
    has_telling_noise: bool = False  # whether the noise is independent of the cause, and clearly not the reverse


@dataclass(frozen=True)
class Case:
    """The nodes are the table's columns. With sites, the site is one more node after them."""

    graph: Graph
    table: Table
    known: Collection[Pair]
    support: Mapping[Pair, Support] = field(default_factory=dict)
    fits: bool = True  # whether the independences that the graph implies hold, but for weak dependences
    trust: float = 1.0  # the chance that the table meets the assumptions
    # Where hidden causes fit clearly better: the edges that they explain away, and the arrows that hold even so.
    explained_away: Collection[Pair] = ()
    despite_hidden: Collection[Pair] | None = None
    rests_on: dict[Pair, str] = field(default_factory=dict)  # the arrows that are determined so far

    @property
    def site(self) -> int:
        return len(self.table.columns)

    @property
    def is_trusted(self) -> bool:
        return self.fits and self.trust >= TRUSTED


class Rule(NamedTuple):
    name: str
    applies_to: Callable[[Case, list[Pair]], Collection[Pair]]  # picks from the arrows that are still open
    withholds: str = ""  # the reason in words. A rule without one determines the direction
    is_about_table: bool = False  # whether the table could not show the direction, whatever the search found


def _each(applies: Callable[[Case, Pair], object]) -> Callable[[Case, list[Pair]], list[Pair]]:
    return lambda case, arrows: [arrow for arrow in arrows if applies(case, arrow)]


def _within(groups: Callable[[Case], Sequence[Collection[int]]]) -> Callable[[Case, list[Pair]], list[Pair]]:
    def applies_to(case: Case, arrows: list[Pair]) -> list[Pair]:
        group_of = {column: place for place, group in enumerate(groups(case)) for column in group}
        return [(i, j) for i, j in arrows if i in group_of and group_of[i] == group_of.get(j)]

    return applies_to


def _colliding(case: Case, arrows: list[Pair], with_site: bool) -> list[Pair]:
    """Both arrows of a collider must have passed the rules before it."""
    steady = {arrow for arrow in (*arrows, *case.rests_on) if arrow in case.support}
    steady = {arrow for arrow in steady if case.support[arrow].compelled >= _STABLE_SHARE}
    return [
        (cause, effect)
        for cause, effect in steady.intersection(arrows)
        if any(
            (other == case.site) == with_site and (other, effect) in steady
            for other in case.support[cause, effect].partners
        )
    ]


def _following(case: Case, arrows: list[Pair]) -> dict[Pair, str]:
    """By Meek's rules, which hold only if the graph's independences do. Each inherits the reason behind it."""
    forced = follow_from(case.graph, case.rests_on, among=set(arrows)) if case.is_trusted else {}
    return {arrow: forced[arrow] for arrow in arrows if arrow in forced}


# These hold for the graph of any method.
TABLE_RULES = (
    Rule(
        "explained away",
        _each(lambda case, arrow: arrow in case.explained_away),
        "Hidden common causes explain the data better, and need no direct edge here.",
    ),
    Rule("knowledge", _each(lambda case, arrow: arrow in case.known)),
    Rule(
        "dependent rows",
        lambda case, arrows: arrows if case.table.has_dependent_rows else [],
        "The rows are not independent of each other.",
        is_about_table=True,
    ),
    Rule(
        "copy",
        _each(lambda case, arrow: any(case.table.copy_of.get(end) in arrow for end in arrow)),
        "One column is a copy of the other.",
        is_about_table=True,
    ),
    Rule("dummies", _within(lambda case: case.table.dummies), "Both are dummies of one variable.", is_about_table=True),
    Rule("shares", _within(lambda case: [case.table.shares]), "Both are shares of one whole.", is_about_table=True),
)
_MAY_BE_HIDDEN = Rule(
    "hidden cause",
    _each(lambda case, arrow: case.despite_hidden is not None and arrow not in case.despite_hidden),
    "With hidden causes allowed for, the data does not show that one causes the other.",
)
_NARROW_MARGIN = Rule(
    "narrow margin",
    _each(lambda case, arrow: case.support[arrow].margin <= _CLEAR_MARGIN),
    "A graph without this arrow fits the data nearly as well.",
)
# For a graph that was learned with hidden causes. Each tail in its PAG goes back to a collider.
HIDDEN_RULES = (
    _MAY_BE_HIDDEN,
    _NARROW_MARGIN,
    Rule("collider", lambda case, arrows: arrows if case.is_trusted else []),
    Rule(
        "doubtful table", lambda case, arrows: arrows, "The graph fits too poorly for one mark to follow from another."
    ),
)
SEARCH_RULES = (
    Rule(
        "near functions",
        _within(lambda case: [] if case.fits else [case.table.near_functions]),
        "The number columns nearly fix each other, so many graphs fit about equally badly.",
        is_about_table=True,
    ),
    Rule("sites", _each(lambda case, arrow: arrow[0] == case.site and case.support[arrow].joined >= _STABLE_SHARE)),
    Rule(
        "equivalent",
        _each(lambda case, arrow: abs(case.support[arrow].margin) < 1e-3),
        "A graph with the reverse arrow fits the data equally well.",
    ),
    _MAY_BE_HIDDEN,
    _NARROW_MARGIN,
    Rule(
        "unstable",
        _each(lambda case, arrow: case.support[arrow].same_way < _STABLE_SHARE),
        "The arrow does not recur on random halves of the rows.",
    ),
    Rule("collider", lambda case, arrows: _colliding(case, arrows, with_site=False)),
    Rule("sites", lambda case, arrows: _colliding(case, arrows, with_site=True)),
    Rule("sites", _each(lambda case, arrow: case.fits and case.support[arrow].differs_by_site)),
    Rule("follows", _following),
    # A hidden cause is part of the noise of both ends, so with a clear rival the model of the noise does not hold.
    Rule("noise", _each(lambda case, arrow: case.despite_hidden is None and case.support[arrow].has_telling_noise)),
    Rule("follows", _following),
    Rule("no reason", lambda case, arrows: arrows, "No collider, noise or site clearly shows the direction."),
)


def decide(case: Case, rules: Sequence[Rule]) -> dict[Pair, Rule]:
    """The rule that applies to each arrow. `case.rests_on` is filled on the way."""
    decided: dict[Pair, Rule] = {}
    waiting = case.graph.arrows
    for rule in rules:
        picked = rule.applies_to(case, waiting)
        decided |= dict.fromkeys(picked, rule)
        if not rule.withholds:
            case.rests_on.update(picked if isinstance(picked, dict) else dict.fromkeys(sorted(picked), rule.name))
        waiting = [arrow for arrow in waiting if arrow not in decided]
    return decided


def vouch_for(graph: Graph, claimed: Collection[Pair], table: Table, constraints: Constraints) -> set[Pair]:
    """For a method without evidence of its own: the arrows that it claims, unless the table cannot show them."""
    case = Case(graph, table, constraints.settled_among(graph.arrows))
    decide(case, (*TABLE_RULES, Rule("method", _each(lambda _, arrow: arrow in claimed))))
    return set(case.rests_on)
