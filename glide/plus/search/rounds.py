"""The ways of leaving a local optimum, each with the scores that it suits."""

from collections.abc import Callable

from glide.plus.search.cancelling import drop_cancelling_edges
from glide.plus.search.causes_behind import try_causes_behind
from glide.plus.search.chance_edges import drop_chance_edges
from glide.plus.search.dag import Search
from glide.plus.search.joint_parents import add_joint_parents
from glide.plus.search.kicking import kick
from glide.plus.search.redundant_parents import drop_redundant_parents
from glide.plus.search.regrowing import regrow
from glide.plus.search.spread_parents import add_spread_parents
from glide.plus.search.turning import turn_chains
from glide.runtime.ablation import is_on
from glide.scores.protocol import Traits
from glide.stages import Findings

WayOut = Callable[[Search, Findings, float], None]  # the number is the effort

WAYS_OUT: list[tuple[str, WayOut, Callable[[Traits], bool]]] = [
    ("cancelling_edges", drop_cancelling_edges, lambda traits: traits.has_tables),  # they hold a wrong order in place
    ("causes_behind", try_causes_behind, lambda traits: traits.has_tables),
    ("joint_parents", add_joint_parents, lambda traits: traits.has_tables),
    ("regrowing", regrow, lambda traits: traits.is_cheap or traits.has_tables),
    ("spread_parents", add_spread_parents, lambda traits: traits.direction_margin is not None),
    ("kicks", kick, lambda traits: True),
    ("cancelling_edges", drop_cancelling_edges, lambda traits: traits.has_tables),
    ("redundancy", drop_redundant_parents, lambda traits: traits.redundancy is not None),
    ("recorded_values", turn_chains, lambda traits: traits.turns_chains),  # which give steep tables their start
    ("chance_edges", drop_chance_edges, lambda traits: traits.is_cheap),
]


def leave_optimum(dag: Search, findings: Findings, effort: float) -> None:
    for name, way_out, suits in WAYS_OUT if effort else ():
        if suits(dag.traits) and is_on(name) and not dag.is_out_of_time:
            way_out(dag, findings, effort)
