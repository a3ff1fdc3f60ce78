"""What every method must do."""

import random
import re
import warnings
from functools import cache
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from baselines.adapters.preparation import filled
from baselines.protocol import Context
from experiments.config.catalogue import group_files
from experiments.config.methods import resolve
from glide import InputError, Knowledge
from glide.metrics import score
from glide.table.gate import validate
from tests.support import dataset, mixed_table, named_arrows, on_most_draws, random_numbers

# Two colliders joined by the chain a -> c -> e, and a node alone. Variances and R² rise along every edge.
TRUTH = {("a", "c c"), ("b", "c c"), ("c c", "é"), ("d", "é")}
BLANKETS = {"a": ["b", "c c"], "b": ["c c"], "c c": ["d", "é"], "d": ["é"], "é": [], "alone": []}
NEED_NONLINEAR = ("score", "das", "score_published", "das_published", "notears_mlp", "notears_mlp_capped")
NEED_CURVES = (*NEED_NONLINEAR, "cam")
SETTINGS = {
    # Smaller, to be quick.
    "score": {"max_rows": 400},
    "das": {"max_rows": 400},
    "notears_mlp": {"hidden_units": 4},
    "notears_mlp_capped": {"hidden_units": 4},
    # The library takes no seed, so it repeats itself only where restarts find the optimum.
    "flop": {"restarts": 50},
    # As published it shifts one source, which need not reach these nodes, and its epsilon needs more rows.
    "glide_oracle": {"environments": "each", "epsilon": None},
    "glide_literal": {"environments": "each", "epsilon": None, "test": "linear", "remove_spouses": True},
}
# These need sites, categories, the truth or a series, or are floors that direct no edge.
TESTED_APART = (
    *("glide_sites", "glide_plus_sites", "glide_summaries", "miic", "hill_climbing"),
    *("random", "var_lingam", "spanning_tree"),
)
# These resample, bin or subsample the rows, follow a lasso path, or prune by tests at a fixed level.
RIGHT_AS_A_RULE = ("glide_oracle", "glide_literal", "varsort", "r2sort", "cam", "das_published", "score_published")
METHODS = [name for name in group_files("method") if name not in TESTED_APART]


def table_for(name, rows=1000):
    link = (lambda values: 2 * np.sin(values)) if name in NEED_CURVES else (lambda values: values)
    # Exactly uncorrelated, so that no method is blamed for a chance correlation.
    rng = random_numbers()
    draws = rng.uniform(size=(rows, 6)) if name == "lingam" else rng.normal(size=(rows, 6))
    noise = np.linalg.qr(np.column_stack([np.ones(rows), draws]))[0]
    a, b, d, alone, first, second = np.sqrt(rows) * noise.T[1:]
    c = link(a) + link(b) + first
    return pd.DataFrame({"é": link(c) + 2 * link(d) + second, "a": a, "alone": alone, "c c": c, "d": d, "b": b})


def fit(name, table, knowledge=None, device="cpu", **parameters):
    (config,) = resolve([name], {}, {name: parameters}, None)
    if missing := config.missing_library():
        pytest.skip(missing)
    method = config.load()
    blankets = {column: BLANKETS.get(column, []) for column in table} if config.true_blankets else None
    context = Context(device=device, knowledge=knowledge, true_blankets=blankets)
    return method.fit(table, method.parameters(**config.parameters), context)


def quick_fit(name, table):
    return fit(name, table, **SETTINGS.get(name, {}))


@cache
def first_fit(name):
    return quick_fit(name, table_for(name))


def global_state():
    state = []
    if find_spec("torch"):
        import torch  # first, since importing it adds warning filters

        state += [torch.get_default_dtype(), torch.get_num_threads(), torch.get_rng_state().tolist()]
    return [*state, random.getstate(), np.random.get_state()[1].tolist(), np.geterr(), list(warnings.filters)]


@pytest.mark.parametrize("name", METHODS)
def test_contract(name, capfd):
    table, found = table_for(name), first_fit(name)
    assert found.names == tuple(table.columns)
    assert len(found.edges) == len(found.arrows)
    if name not in RIGHT_AS_A_RULE:
        assert named_arrows(found) == (set() if name == "empty" else TRUTH)

    capfd.readouterr()
    state, shuffled = global_state(), table.iloc[:, ::-1].copy()
    assert named_arrows(quick_fit(name, shuffled)) == named_arrows(found)
    assert global_state() == state and capfd.readouterr() == ("", "")
    pd.testing.assert_frame_equal(shuffled, table.iloc[:, ::-1])


@pytest.mark.parametrize("name", RIGHT_AS_A_RULE)
@on_most_draws
def test_the_others_find_that_graph_on_most_draws(name):
    assert named_arrows(quick_fit(name, table_for(name, rows=1000 if name in NEED_CURVES else 10_000))) == TRUTH


@pytest.mark.parametrize("name", METHODS)
def test_constant_collinear_and_categorical_columns(name):
    table = table_for(name, rows=100)[["a", "b"]]
    awkward = [table.assign(same=1.0, copy=table["a"], total=table["a"] + table["b"]), table.assign(b=0.0, same=1.0)]
    if "categorical" in resolve([name], {}, {}, None)[0].data:
        awkward.append((awkward[0] > 0).astype("category"))
    for own in awkward:
        found = quick_fit(name, own)
        assert found.names == tuple(own.columns)
        assert not any("same" in (found.names[i], found.names[j]) for i, j, _ in found.edges)


@pytest.mark.parametrize("name", ["pc", "fci"])
@pytest.mark.parametrize("mechanism", ["linear", "categorical"])
def test_the_two_backends_agree_on_the_skeleton(name, mechanism):
    table = dataset(mechanism).table
    ours, theirs = (fit(name, table, backend=backend) for backend in ("andrey", "causal_learn"))
    assert {frozenset(edge[:2]) for edge in ours.edges} == {frozenset(edge[:2]) for edge in theirs.edges} != set()
    assert named_arrows(fit(name, table_for(name), backend="causal_learn")) == TRUTH


@pytest.mark.parametrize("name", ["pc", "fci", "gies", "xges", "boss", "grasp", "lingam"])
def test_knowledge_is_honoured(name):
    knowledge = Knowledge(required=[("alone", "a")], forbidden=[("d", "é")])
    found = named_arrows(fit(name, table_for(name), knowledge))
    assert ("alone", "a") in found and ("d", "é") not in found


@on_most_draws
def test_boss_takes_categorical_and_mixed_tables():
    data = dataset("categorical", 8, rows=5000)
    assert score(data.truth, fit("boss", data.table))["cpdag_shd"] < len(data.truth.edges) / 2
    assert named_arrows(fit("boss", validate(mixed_table()).to_frame())) >= {("group", "dose"), ("age", "dose")}


@pytest.mark.parametrize("name", ["flop_strong", "xges", "boss", "gies_strong"])
@on_most_draws
def test_the_growing_penalty_keeps_out_the_edges_that_plain_bic_lets_in(name):
    noise = dataset("linear", 60, 0, rows=300).table
    plain, growing = (len(fit(name, noise, **own).edges) for own in ({"node_penalty": 0}, {}))
    assert growing <= 1 and plain > 15


def test_the_caps_bound_the_rows_and_the_steps(monkeypatch):
    from baselines.numerics.mlp_networks import MlpNetworks

    seen, descend = set(), MlpNetworks.descend

    def watched(model, parameters, penalty, max_steps):
        seen.add((model.data.shape[1], max_steps))
        return descend(model, parameters, penalty, max_steps)

    monkeypatch.setattr(MlpNetworks, "descend", watched)
    fit("notears_mlp", table_for("notears_mlp"), max_rows=50, max_steps=2)
    assert seen == {(50, 2)}


@pytest.mark.parametrize("name", ["score", "das"])
def test_score_matching_can_give_a_node_more_than_ten_parents(name):
    causes = random_numbers().normal(size=(1000, 15))
    table = pd.DataFrame(causes[:, :14]).assign(hub=2 * np.sin(causes[:, :14]).sum(axis=1) + 3 * causes[:, 14])
    found = named_arrows(fit(name, table, **({"alpha": 0.999} if name == "das" else {})))
    assert sum(effect == "hub" for _, effect in found) > 10


def test_notears_loses_negative_weights_only_when_asked():
    table = table_for("notears").assign(a=lambda own: -own["a"])
    assert named_arrows(fit("notears", table)) == TRUTH
    assert named_arrows(fit("notears", table, positive_only=True)) == TRUTH - {("a", "c c")}


@pytest.mark.parametrize("name", ["score", "das"])
def test_score_matching_beats_half_the_empty_graph(name):
    data = dataset("sine", 20, rows=1000)
    assert score(data.truth, fit(name, data.table))["shd"] < 10


@pytest.mark.parametrize("name", ["notears", *NEED_NONLINEAR])
def test_cuda_gives_the_same_graph(name):
    if not pytest.importorskip("torch").cuda.is_available():
        pytest.skip("no CUDA GPU")
    assert named_arrows(fit(name, table_for(name), device="cuda:0")) == TRUTH


def test_a_method_that_takes_no_gaps_gets_values_from_similar_rows():
    table = table_for("pc").assign(kind=lambda rows: pd.Categorical(np.where(rows["d"] > 0, "high", "low")))
    gaps = random_numbers().random(table.shape) < 0.1
    complete = filled(table.mask(gaps))
    pd.testing.assert_frame_equal(complete.mask(gaps), table.mask(gaps))
    assert complete.notna().all(axis=None) and (complete["kind"] == table["kind"])[gaps[:, -1]].mean() > 0.8
    assert np.corrcoef(complete["é"][gaps[:, 0]], table["é"][gaps[:, 0]])[0, 1] > 0.7
    assert named_arrows(fit("xges", table_for("xges").mask(gaps[:, :-1] & (np.arange(1000) < 200)[:, None]))) == TRUTH


def test_normal_scores_undo_a_monotone_curve():
    skewed = np.exp(3 * table_for("xges"))
    assert named_arrows(fit("xges_ranks", skewed)) == TRUTH != named_arrows(fit("xges", skewed))


@pytest.mark.parametrize("backend", ["andrey", "causal_learn"])
@pytest.mark.parametrize("name", ["pc", "fci"])
def test_a_depth_of_0_keeps_the_edges_that_only_a_conditional_test_removes(name, backend):
    shallow, deep = (fit(name, table_for(name), backend=backend, max_depth=depth) for depth in (0, 2))
    assert (len(shallow.edges), len(deep.edges)) == (len(TRUTH) + 2, len(TRUTH))


@on_most_draws
def test_cam_finds_an_additive_graph():
    data = dataset("gp_additive", 15, 30, rows=4000)
    assert score(data.truth, fit("cam", data.table))["shd"] <= 1


@on_most_draws
def test_score_orders_many_columns_of_large_variance_where_the_authors_ridge_fails():
    data = dataset("linear", 50, 170, rows=400)
    ours, theirs = (score(data.truth, fit("score", data.table, **own)) for own in ({}, {"eta": 1e-3, "bandwidth": 1}))
    assert 1.5 * ours["shd"] < theirs["shd"]


def test_pruning_on_a_sample_keeps_out_the_weak_edges_that_patch_a_wrong_order():
    data = dataset("gp_additive", 12, 24, rows=10_000)
    sampled, whole = (fit("score", data.table, max_rows=300, pruning_rows=rows) for rows in (1000, None))
    assert score(data.truth, sampled)["extra"] < score(data.truth, whole)["extra"]


@pytest.mark.parametrize("complete", [True, False])
@on_most_draws
def test_miic_finds_a_categorical_graph_under_any_names_and_order(complete):
    data = dataset("categorical", 8, rows=5000)
    table = data.table.add_prefix('a, "b" ').assign(same=pd.Categorical([0] * 5000))
    found = fit("miic", table, complete=complete)
    assert named_arrows(fit("miic", table.iloc[:, ::-1], complete=complete)) == named_arrows(found) != set()
    assert len({frozenset(edge[:2]) for edge in found.edges} ^ set(map(frozenset, data.truth.arrows))) <= 1


def test_the_random_control_has_the_true_number_of_edges_and_no_more_luck_than_chance():
    method, shared = resolve(["random"], {}, {}, None)[0].load(), 0
    for seed in range(20):
        data = dataset("linear", 20, 38, rows=50, seed=seed)
        found = method.fit(data.table, method.parameters(), Context(seed, true_edge_count=38))
        assert found.is_dag() and len(found.edges) == 38
        shared += score(data.truth, found)["skeleton_recall"] / 20
    assert shared == pytest.approx(38 / 190, abs=0.05)


@on_most_draws
def test_the_second_backend_of_gies_uses_targets_too():
    data = dataset("linear", 6, sites=4, intervention="hard", targets_per_site=2, rows=4000)
    (config,) = resolve(["gies_targets"], {}, {"gies_targets": {"backend": "gies"}}, None)
    method, context = config.load(), Context(sites=data.sites, targets=data.targets)
    told, untold = (method.fit(data.table, method.parameters(**config.parameters), own) for own in (context, Context()))
    assert score(data.truth, told)["shd"] < score(data.truth, untold)["shd"]
    with pytest.raises(InputError, match="backend=andrey"):
        fit("gies", data.table, Knowledge(), backend="gies")


def test_a_causal_learn_that_would_ignore_the_depth_is_refused(monkeypatch):
    monkeypatch.setattr("causallearn.search.ConstraintBased.PC.pc", lambda data, alpha, test, **others: None)
    with pytest.raises(InputError, match="would ignore max_depth"):
        fit("pc", table_for("pc"), backend="causal_learn", max_depth=1)


@pytest.mark.parametrize("name", ["pcmci_plus", "var_lingam"])
@pytest.mark.parametrize("lags", [1, 3])
def test_a_series_is_fitted_from_the_length_that_the_message_asks_for(name, lags):
    table = pd.DataFrame(random_numbers().uniform(size=(100, 5)))
    with pytest.raises(InputError, match="which need") as refusal:
        fit(name, table.head(8), lags=lags)
    fewest = int(re.search(r"need (\d+)", str(refusal.value))[1])
    assert fit(name, table.head(fewest), lags=lags).names == tuple(table.columns)


def test_pcmci_names_a_lagged_copy_as_the_cause_of_its_refusal():
    values = random_numbers().normal(size=101)
    with pytest.raises(InputError, match="lagged copy"):
        fit("pcmci_plus", pd.DataFrame({"now": values[1:], "before": values[:-1]}))


@pytest.mark.parametrize("name", ["hill_climbing", "spanning_tree"])
def test_a_constant_category_stays_alone_and_the_order_of_columns_changes_no_pair(name):
    table = dataset("categorical", 6, 5, 5000).table.assign(same=pd.Categorical([0] * 5000))
    graphs = fit(name, table), fit(name, table.iloc[:, ::-1])
    first, second = ({frozenset((own.names[i], own.names[j])) for i, j, _ in own.edges} for own in graphs)
    assert first == second != set() and not any("same" in pair for pair in first)
