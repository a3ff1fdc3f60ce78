"""The ranking across cases, and tuning, on made-up results."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import wilcoxon
from sklearn.linear_model import LogisticRegression

from experiments.analysis.head_to_head import holm
from experiments.analysis.ranking import ranking_of
from tests.support import glide_bench, random_numbers, records, store_results

CASES = ["experiment=demo", "grid.nodes=[6,7,8]", "grid.mechanism=[linear]", "grid.rows=[200]", "metrics=[cpdag_shd]"]
MINE = """
import numpy as np

def learn(table, cutoff=0.999):
    return np.triu(table.corr().abs().to_numpy() > cutoff, 1)

def scores(table):
    return np.triu(table.corr().abs().to_numpy(), 1)
"""


def frame_of(losses, mechanism="linear"):
    """From an array of cases by seeds by methods."""
    levels = [range(losses.shape[0]), [mechanism], range(losses.shape[1])]
    index = pd.MultiIndex.from_product(levels, names=["case", "mechanism", "seed"])
    return pd.DataFrame(losses.reshape(len(index), -1), index, [f"m{i}" for i in range(losses.shape[2])], float)


@given(st.integers(0, 10**6), st.integers(2, 6), st.integers(3, 5))
def test_the_statistics_are_those_of_plain_counting_and_of_libraries(seed, cases, methods):
    losses = np.random.default_rng(seed).choice([0, 1, 2, 3, np.inf], (cases, 2, methods))
    ranking, tables = ranking_of(frame_of(losses)), losses.reshape(-1, methods)
    found = ranking.standings.sort_index()
    wins = np.array([[((a < b) + (a == b) / 2).sum() for b in tables.T] for a in tables.T])
    assert np.allclose(found["mean_rank"], methods + 0.5 - wins.sum(axis=1) / len(tables))
    assert np.allclose(found["wins"], ((tables == tables.min(axis=1)[:, None]) & (tables < np.inf)).mean(axis=0))
    for (label, rival), duel in ranking.duels.iterrows():
        own, other = tables[:, int(label[1:])], tables[:, int(rival[1:])]
        assert [duel.wins, duel.ties, duel.losses] == [(own < other).sum(), (own == other).sum(), (own > other).sum()]
    first, second = np.nonzero(1 - np.eye(methods))
    design, weights = np.eye(methods)[first] - np.eye(methods)[second], wins[first, second] + 0.5
    fit = LogisticRegression(C=1e6, fit_intercept=False, tol=1e-9)
    fit.fit(np.r_[design, -design], np.repeat([1, 0], len(design)), np.r_[weights, weights])
    assert np.allclose(found["rating"], 1000 + 400 / np.log(10) * fit.coef_[0], atol=0.5)
    assert found["rating"][ranking.standings.index].diff().max() < 0.5


def test_holms_correction_multiplies_by_the_tests_that_are_left_and_keeps_the_order():
    assert holm(np.array([0.04, 0.01, 0.03, 0.005, 0.9])) == pytest.approx([0.09, 0.04, 0.09, 0.025, 0.9])


def test_two_methods_get_wilcoxons_test_of_their_relative_differences():
    losses = random_numbers().uniform(1, 2, (6, 5, 2)) * 10.0 ** np.arange(6)[:, None, None]
    own, other = losses.reshape(-1, 2).T
    expected = wilcoxon((own - other) / (own + other), correction=True, method="asymptotic").pvalue
    assert list(ranking_of(frame_of(losses)).duels["p_holm"]) == pytest.approx([expected] * 2)


def test_methods_that_the_test_does_not_separate_share_the_first_place_and_a_floor_takes_none():
    close = np.tile([[1.0, 2], [2, 1], [1, 2], [2, 1], [1, 2]], (6, 1, 1))
    ranking = ranking_of(frame_of(np.concatenate([close, np.tile([5.0, 7, 9], (6, 5, 1))], axis=2)))
    assert ranking.places_among(["m0", "m1", "m2", "m3", "m4"]).tolist() == [1, 1, 3, 4, 5]
    assert ranking.places_among(["m0", "m1", "m3", "m4"]).tolist() == [1, 1, 3, 3, 4]
    assert ranking.is_clearly_ahead("m0", "m2") and not ranking.is_clearly_ahead("m2", "m0")
    assert ranking.level_groups() == [["m0", "m1"]]


def test_the_seeds_of_a_measured_table_count_once():
    losses = np.tile([1.0, 2], (2, 50, 1))
    assert ranking_of(frame_of(losses)).is_clearly_ahead("m0", "m1")
    measured = ranking_of(frame_of(losses, "measured"))
    assert not measured.is_clearly_ahead("m0", "m1") and measured.duels.loc[("m0", "m1"), "wins"] == 2


def test_more_cases_in_one_track_do_not_move_the_mean_ranks():
    losses = frame_of(np.array([[[0, 1]]] * 7 + [[[1, 0]]]))
    tracks = pd.Series(list("aaaaaaab"), losses.index)
    assert ranking_of(losses, tracks).standings["mean_rank"].tolist() == [1.5, 1.5]
    assert ranking_of(losses).standings["mean_rank"].tolist() == [1.125, 1.875]


def test_the_interval_is_over_cases_so_that_more_seeds_do_not_hide_a_split_verdict():
    standings = ranking_of(frame_of(np.repeat([[[0, 1]], [[1, 0]], [[0, 1]]], 50, axis=1))).standings
    assert (standings["rating_low"] < 1000).all() and (standings["rating_high"] > 1000).all()


def test_a_report_ranks_the_methods_that_share_all_cases_and_a_failure_loses(tmp_path):
    def outcome(run):
        if run.method.name == "gies" and run.seed:
            return {"status": "timeout", "reason": "over the limit", "seconds": None}
        errors = {"pc": 3, "gies": 0, "flop": 0, "glide_oracle": 0, "empty": 9}[run.method.name]
        return None if run.method.name == "flop" and run.data.nodes == 8 else {"cpdag_shd": errors}

    store_results(tmp_path, [*CASES, "seeds=3", "methods=[pc,gies,flop,glide_oracle,empty]"], outcome)
    assert glide_bench("report", tmp_path, "--metrics", "cpdag_shd").returncode == 0
    table = pd.read_csv(tmp_path / "tables/demo-ranking.csv")
    assert table[["Method", "Place", "Mean rank", "Failed"]].to_numpy().tolist() == [
        ["PC", 1, 1.33, 0],
        ["GIES", 1, 2.33, 6],  # it beats PC on three tables of nine, which leaves the test undecided
        ["Empty graph", 3, 2.33, 0],
    ]
    assert table["Against the first"][1].startswith("3–0–6, p = ")
    assert "lack some cases: FLOP" in (tmp_path / "tables/demo-ranking.md").read_text()
    assert (tmp_path / "figures/demo-ranking.pdf").exists()


def test_the_tuning_seeds_alone_choose_and_they_enter_no_mean(tmp_path):
    cases = "cases=[{track:a,nodes:[6]},{track:b,nodes:[7]}]"
    settings = [CASES[0], *CASES[2:], cases, "seeds=1", "tuning_seeds=2", "methods=[pc]"]

    def outcome(run):
        best = {"a": 0.001, "b": 0.15}[run.track]
        return {"cpdag_shd": 50 + (run.method.parameters["alpha"] != best) if run.seed else 0}

    store_results(tmp_path, settings, outcome)
    assert "2 runs test the chosen values" in glide_bench("run", *settings, f"out={tmp_path}").stderr
    tested = {(own["track"], own["method"]["parameters"]["alpha"]) for own in records(tmp_path) if own["seed"] == 0}
    assert tested == {("a", 0.05), ("a", 0.001), ("b", 0.05), ("b", 0.15)}
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert set(summary["label"]) == {"PC (alpha=0.05)", "PC (alpha=tuned)"} and set(summary["seeds"]) == {1}
    assert summary["cpdag_shd"].max() < 50 and "**0.15 (1.0)**" in (tmp_path / "tables/demo-tuning.md").read_text()
    assert "0 to do" in glide_bench("run", *settings, "shard=0/1", f"out={tmp_path}").stderr


def test_a_case_with_fewer_seeds_gets_the_value_that_the_others_of_its_track_choose(tmp_path):
    cases = "cases=[{nodes:[6]},{nodes:[7],seeds:1,tuning_seeds:0}]"
    settings = [CASES[0], *CASES[2:], cases, "seeds=2", "tuning_seeds=1", "methods=[pc]", "shard=0/1"]
    store_results(tmp_path, settings, lambda run: {"cpdag_shd": int(run.method.parameters["alpha"] != 0.001)})
    assert "3 runs test the chosen values" in glide_bench("run", *settings, f"out={tmp_path}").stderr
    of_costly = [own for own in records(tmp_path) if own["data"]["nodes"] == 7]
    assert {(own["seed"], own["method"]["parameters"]["alpha"]) for own in of_costly} == {(0, 0.05), (0, 0.001)}
    refused = glide_bench("run", CASES[0], "cases=[{seeds:0}]", "dry_run=true")
    assert refused.returncode == 2 and "seeds of a case" in refused.stderr


def test_nothing_is_chosen_from_half_of_the_tuning_runs(tmp_path):
    settings = [*CASES, "seeds=1", "tuning_seeds=2", "methods=[pc]"]
    store_results(tmp_path, settings, lambda run: None if run.seed == 1_000_001 else {"cpdag_shd": 1})
    assert glide_bench("report", tmp_path).returncode == 0
    assert set(pd.read_csv(tmp_path / "summary.csv")["label"]) == {"PC"}


@pytest.mark.parametrize(("function", "parameter"), [("learn", "cutoff"), ("scores", "edge_threshold")])
def test_a_users_method_is_tuned_and_drawn(tmp_path, function, parameter):
    (tmp_path / "mine.py").write_text(MINE)
    mine = [f"function={tmp_path}/mine.py:{function}", f"sparsity_path.{parameter}=[0.001,0.6,0.9999]"]
    mine += ["returns=scores"] * (function == "scores")
    settings = [*CASES, "seeds=2", "tuning_seeds=1", "methods=[mine,empty]", *(f"method.mine.{own}" for own in mine)]
    assert glide_bench("run", *settings, f"out={tmp_path}").returncode == 0
    assert pd.read_csv(tmp_path / "summary.csv")["label"].str.contains(f"{parameter}=tuned").sum() == 3
    assert (tmp_path / "figures/demo-paths.png").exists()
    assert (tmp_path / "figures/demo-scores.png").exists() == (function == "scores")
    assert glide_bench("verify", tmp_path, "--sample", "6").returncode == 0


@pytest.mark.parametrize(
    ("path", "said"),
    [
        ("[1,2]", "must name one parameter"),
        ("{alpha:[0.1,0.2],max_depth:[1,2]}", "must name one parameter"),
        ("{alpha:[0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8]}", "Give 2 to 7"),
        ("{alpha:[0.1,0.1]}", "a value twice"),
        ("{alfa:[0.1,0.2]}", "alpha"),
        ("{alpha:[0.1,2]}", "below 1"),
    ],
)
def test_a_bad_path_is_refused(tmp_path, path, said):
    settings = ["methods=[pc]", "tuning_seeds=1", f"method.pc.sparsity_path={path}", f"out={tmp_path}"]
    result = glide_bench("run", *CASES, *settings)
    assert result.returncode == 2 and said in result.stderr


def test_a_grid_of_whole_settings_takes_the_place_of_an_inherited_path(tmp_path):
    grid = "method.pc.tuning_grid=[{alpha:0.2,max_depth:1},{alpha:0.01},{max_depth:0}]"
    settings = [*CASES, "seeds=1", "tuning_seeds=1", "methods=[pc]", grid]
    store_results(tmp_path, settings, lambda run: {"cpdag_shd": 5 + (run.method.parameters.get("max_depth") != 1)})
    assert glide_bench("run", *settings, f"out={tmp_path}").returncode == 0
    tested = {
        (own["alpha"], own.get("max_depth"))
        for run in records(tmp_path)
        if not run["seed"]
        for own in [run["method"]["parameters"]]
    }
    assert tested == {(0.05, None), (0.2, 1)}
    assert "**alpha = 0.2, max\\_depth = 1 (1.0)**" in (tmp_path / "tables/demo-tuning.md").read_text()


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (["tuning_grid={alpha:[0.1,0.2]}"], "must be a list of settings"),
        (["tuning_grid=[{alpha:0.1}]"], "Give 2 to 7"),
        (["tuning_grid=[{alpha:0.05},{}]"], "a setting twice"),
        (["tuning_grid=[{alfa:0.1},{alpha:0.2}]"], "alpha"),
        (["tuning_grid=[{alpha:0.1},{alpha:0.2}]", "sparsity_path={alpha:[0.1,0.2]}"], "Keep one"),
    ],
)
def test_a_bad_grid_is_refused(tmp_path, settings, said):
    typed = [f"method.pc.{setting}" for setting in settings]
    result = glide_bench("run", *CASES, "methods=[pc]", "tuning_seeds=1", *typed, f"out={tmp_path}")
    assert result.returncode == 2 and said in result.stderr
