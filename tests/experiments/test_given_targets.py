"""Cases that give every method the targets of their interventions, and the metric for them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from baselines.protocol import Context
from experiments.config.methods import resolve
from glide.graph import Graph
from glide.metrics import score
from tests.support import TINY, glide_bench, named_arrows, on_most_draws, random_numbers

WITH_TARGETS = ["grid.sites=[3]", "grid.intervention=[hard]"]


def all_orientations(dag):
    for flips in product((1, -1), repeat=len(dag.arrows)):
        turned = Graph.from_arrows(dag.names, (arrow[::flip] for arrow, flip in zip(dag.arrows, flips, strict=True)))
        if turned.is_dag():
            yield turned


def class_by_enumeration(dag, targets):
    """Hauser and Bühlmann's Theorem 10: equivalent DAGs also have the same skeleton after each hard intervention."""

    def traits(graph):
        skeletons = [{frozenset(arrow) for arrow in graph.arrows if arrow[1] not in own} for own in targets]
        return graph.cpdag().edges, skeletons

    shared = set.intersection(*(set(own.arrows) for own in all_orientations(dag) if traits(own) == traits(dag)))
    return {frozenset(arrow): arrow if arrow in shared else None for arrow in dag.arrows}


@pytest.mark.parametrize("draw", range(15))
def test_the_distance_is_that_between_the_classes_that_enumeration_gives(draw):
    rng = random_numbers(draw)
    truth, found = (
        Graph.from_arrows(range(5), rng.permutation(5)[np.argwhere(np.triu(rng.random((5, 5)) < 0.5, 1))].tolist())
        for _ in range(2)
    )
    targets = [[], *(rng.choice(5, rng.integers(1, 3), replace=False).tolist() for _ in range(rng.integers(1, 3)))]
    first, second = (class_by_enumeration(graph, targets) for graph in (truth, found))
    expected = sum(first.get(pair, "none") != second.get(pair, "none") for pair in first.keys() | second.keys())
    assert score(truth, found, targets=targets)["icpdag_shd"] == expected
    assert score(truth, found)["icpdag_shd"] is None


def test_a_direction_that_the_interventions_decide_is_charged_and_one_that_they_leave_open_is_not():
    truth = Graph.from_arrows("abcd", [(0, 1), (2, 3)])
    metrics = score(truth, truth.cpdag(), targets=[[], [0]])
    assert [metrics[name] for name in ("wrong_pairs", "cpdag_shd", "icpdag_shd", "shd")] == [0, 0, 1, 2]


@pytest.mark.parametrize("name", ["pc", "xges", "boss", "grasp"])
@on_most_draws
def test_a_method_that_takes_knowledge_directs_a_chain_from_its_target(name):
    sites, (a, b, c) = np.repeat([0, 1], 500), random_numbers().normal(size=(3, 1000))
    table = pd.DataFrame({"c": a + 2 * sites + b + c, "a": a + 2 * sites, "b": a + 2 * sites + b})
    (config,) = resolve([name], {}, {}, None)
    method = config.load()
    told, untold = (
        method.fit(table, method.parameters(**config.parameters), context)
        for context in (Context(sites=sites, targets={0: [], 1: ["a"]}), Context())
    )
    assert list(told.names) == list(table) and named_arrows(told) == {("a", "b"), ("b", "c")} and not untold.arrows


def test_a_function_gets_the_targets_only_where_the_case_gives_them(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def learn(table, sites, targets):\n"
        "    first = targets and sites.max() == 2 and targets[1][0]\n"
        "    return [(first, other) for other in table if first and other != first]\n"
    )
    settings = [*TINY, *WITH_TARGETS, "grid.gives_targets=[false,true]", "methods=[mine]", "shard=0/1"]
    result = glide_bench("run", *settings, f"method.mine.function={tmp_path}/mine.py:learn", f"out={tmp_path}/out")
    assert result.returncode == 0, result.stderr
    runs = pd.read_csv(tmp_path / "out/runs.csv").set_index("gives_targets")
    assert runs["found_edges"].to_dict() == {False: 0, True: 5} and runs["icpdag_shd"].notna().all()


def test_a_case_without_interventions_has_no_targets_to_give():
    result = glide_bench("run", *TINY, "grid.gives_targets=[true]", "dry_run=true")
    assert result.returncode == 0 and "grid.gives_targets has no effect" in result.stdout
