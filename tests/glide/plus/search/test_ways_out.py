"""Each step does its job on a case that is built for it. `experiment=ablation_plus` measures what each is worth."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from experiments.config.loading import load
from experiments.running.plan import plan
from glide import GLIDEPlus, Knowledge
from glide.plus.features.features import make_features
from glide.plus.scoring.choice import first_scoring
from glide.plus.search import cancelling, rounds
from glide.plus.search.causes_behind import try_causes_behind
from glide.plus.search.chance_edges import drop_chance_edges
from glide.plus.search.dag import Search
from glide.plus.search.kicking import kick
from glide.plus.search.observed_rows import without_edges_of_imputation
from glide.plus.search.redundant_parents import drop_redundant_parents
from glide.plus.search.regrowing import regrow
from glide.plus.search.turning import turn_chains
from glide.preparation import Task
from glide.runtime.ablation import STEPS
from glide.runtime.threads import Threads
from glide.runtime.watching import Stopwatch
from glide.settings import SearchSettings, Settings
from glide.stages import run_stages
from glide.table.gate import validate
from tests.support import ROOT, SEED, dataset, named_arrows, on_most_draws, random_numbers, uncorrelated


class Stuck:
    """A search that stands at these arrows between columns, and has no other candidates."""

    def __init__(self, columns, arrows, score_type="linear"):
        table = pd.DataFrame(dict(enumerate(columns)))
        table = validate(table.astype("category") if score_type == "categorical" else table)
        task = Task(table, Knowledge().resolve(table.names), None, SEED, Threads(), Stopwatch())
        features = make_features(task, Settings(), score_type)
        self.findings, self.column_of = run_stages(features.problem, Settings(), None), features.problem.columns.source
        score = first_scoring(features, self.findings, SearchSettings(score_type=score_type)).score
        start = np.argsort(self.column_of)[np.array(arrows)]
        self.dag = Search(features.problem, score, start, start)

    def joined(self, pairs=None):
        return {tuple(sorted(self.column_of[list(pair)])) for pair in (self.dag.pairs() if pairs is None else pairs)}

    def after(self, step):
        step(self.dag, self.findings, 1.0)
        return self.joined()


def test_a_lone_weak_edge_goes_although_it_repays_its_cost():
    values = uncorrelated(40, 1000)
    values[1] += values[0]
    values[3] += np.sqrt(np.expm1(16 / 1000)) * values[2]  # a statistic of 16, where the score asks for 14.3
    stuck = Stuck(values, [(0, 1), (2, 3)])
    stuck.dag.converge()
    assert stuck.joined() == {(0, 1), (2, 3)} and stuck.after(drop_chance_edges) == {(0, 1)}


def test_regrowing_turns_half_of_a_chain_that_grew_from_both_ends():
    left, right = [(i, i + 1) for i in range(4)], [(i + 1, i) for i in range(5, 9)]
    stuck = Stuck(uncorrelated(10, 5000).cumsum(axis=0), [*left, *right, *((4, i) for i in range(5, 10))])
    assert stuck.after(regrow) == {(i, i + 1) for i in range(9)}


def test_a_parent_that_stands_in_for_a_shared_cause_gives_way_to_it():
    rng = random_numbers()
    cause = rng.integers(4, size=4000)
    first, second = np.where(rng.random((2, 4000)) < 0.8, cause, rng.integers(4, size=(2, 4000)))
    stuck = Stuck([cause, first, second], [(0, 1), (1, 2)], "categorical")
    assert stuck.after(try_causes_behind) == {(0, 1), (0, 2)}


@pytest.mark.parametrize(("correlation", "kept"), [(0.95, {(0, 2)}), (0.3, {(0, 2), (1, 2)})])
def test_a_weak_parent_goes_only_if_it_is_much_like_a_stronger_one(correlation, kept):
    cause, rest, noise = uncorrelated(3, 4000)
    other = correlation * cause + np.sqrt(1 - correlation**2) * rest
    weight = 0.2 / np.sqrt(1 - correlation**2)  # so that it gains about 80 at either correlation
    stuck = Stuck([cause, other, 3 * cause + weight * other + noise], [(0, 1), (0, 2), (1, 2)], "nonlinear")
    stuck.dag.traits = replace(stuck.dag.traits, redundancy=600.0)
    assert stuck.after(drop_redundant_parents) == {(0, 1), *kept}


def test_kicks_never_lose_score():
    data = dataset("categorical", 12, 24)
    stuck = Stuck(data.table.to_numpy().T, [(effect, cause) for cause, effect in data.truth.arrows], "categorical")
    stuck.dag.converge()
    before = stuck.dag.scores.sum()
    stuck.after(kick)
    assert stuck.dag.scores.sum() >= before - 1e-6 and stuck.dag.graph().is_dag()


@pytest.mark.parametrize(("levels", "has_edge"), [(2, True), (3, False)])
def test_paths_that_cancel_are_believed_only_in_a_small_table(levels, has_edge):
    first, second = np.tile(np.indices((levels, levels)).reshape(2, -1), 600)
    stuck = Stuck([first, second, first + second], [(2, 0), (2, 1), (0, 1)], "categorical")
    assert stuck.joined(cancelling._cancelling(stuck.dag)) == (set() if has_edge else {(0, 1)})


def test_an_edge_that_the_observed_rows_do_not_show_goes():
    values = np.tile(uncorrelated(3, 1000).cumsum(axis=0), 2)
    values[1, 1000:] = np.nan
    stuck = Stuck(values, [(0, 1), (1, 2), (0, 2)])
    assert stuck.joined(without_edges_of_imputation(stuck.dag).pairs()) == {(0, 1), (1, 2)}


def test_a_product_is_found_where_no_mean_shows_anything():
    first, second, noise = uncorrelated(3, 2000)
    table = pd.DataFrame({"a": first, "b": second, "c": first * second + noise})
    assert named_arrows(GLIDEPlus(n_jobs=1).fit(table).graph_) == {("a", "c"), ("b", "c")}


@pytest.mark.parametrize(
    ("word", "effect"),
    [("ranks", lambda x, noise: np.exp(2 * np.sin(2 * x) + noise)), ("spread", lambda x, noise: x + np.exp(x) * noise)],
)
def test_a_node_takes_the_model_that_made_it(word, effect):
    cause, noise = uncorrelated(2, 4000)
    table = pd.DataFrame({"x": cause, "y": effect(cause, noise)})
    assert word in GLIDEPlus(knowledge=Knowledge(required=[("x", "y")])).fit(table).models_["y"]


@pytest.mark.parametrize("values", [8, 21])
@on_most_draws
def test_independent_columns_of_many_values_are_not_joined(values):
    """Neither a prior that is taken from the data, nor an order that is fitted to it, may pay for an edge."""
    table = pd.DataFrame(random_numbers().integers(values, size=(10_000, 30))).astype("category")
    assert len(GLIDEPlus(n_jobs=1).fit(table).graph_.arrows) <= 1  # of 435 pairs


def test_each_step_has_a_switch_and_a_variant_in_the_ablation():
    source = "".join(path.read_text() for path in (ROOT / "glide").rglob("*.py"))
    switched = {*re.findall(r'is_on\(\s*"(\w+)"', source), *(name for name, _, _ in rounds.WAYS_OUT)}
    runs = plan(load(["experiment=ablation_plus", "seeds=1"])[1])
    assert switched == set(STEPS) == {run.method.parameters.get("without") for run in runs} - {None}


@on_most_draws
def test_a_chain_that_points_the_wrong_way_is_turned_as_a_whole():
    values = random_numbers().exponential(size=(4, 4000)).cumsum(axis=0)
    stuck = Stuck(values, [(3, 2), (2, 1), (1, 0)], "nonlinear")
    stuck.after(turn_chains)
    assert {tuple(stuck.column_of[list(arrow)]) for arrow in stuck.dag.pairs()} == {(0, 1), (1, 2), (2, 3)}
