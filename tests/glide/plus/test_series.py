import numpy as np
import pandas as pd
import pytest

from glide import GLIDEPlus, InputError, Knowledge
from glide.metrics.lags import lag_scores
from glide.table.gate import Declared, resample, validate
from tests.support import QUICK_REPORT, dataset, glide_bench, on_most_draws, random_numbers, records

EDGES = {("x", "x", 1), ("x", "y", 2), ("y", "y", 1), ("y", "z", 0)}


def uncorrelated_at_short_lags(columns, steps, rng):
    """Each noise has a flat spectrum on frequencies of its own, which leaves little to chance."""
    frequencies = np.arange(steps // 2 + 1)
    is_user_code = (frequencies % columns == np.arange(columns)[:, None]) & (frequencies > 0)
    noise = np.fft.irfft(is_user_code * np.exp(2j * np.pi * rng.random(len(frequencies))), steps)
    return noise / noise.std(axis=1, keepdims=True)


def series(steps=600, seed=0):
    x, y, noise = uncorrelated_at_short_lags(3, steps, random_numbers(seed))
    for step in range(2, steps):
        x[step] += 0.8 * x[step - 1]
        y[step] += 0.5 * y[step - 1] + 0.6 * x[step - 2]
    return pd.DataFrame({"x": x, "y": y, "z": y + noise})


def panel(subjects=1500):
    """Each subject has a level of its own in all columns. Beside that, `size` causes a, and a causes b."""
    rng = random_numbers()
    of_row = np.repeat(np.arange(subjects), rng.integers(1, 6, subjects))
    (size, level), noise = rng.normal(size=(2, subjects))[:, of_row], rng.normal(size=(3, len(of_row)))
    a = size + noise[0]
    columns = {"size": size, "a": a, "b": a + level + noise[1], "c": level + noise[2], "d": 2 * level + noise[2][::-1]}
    return pd.DataFrame({"person": [f"p{number}" for number in of_row], **columns}).sample(frac=1, random_state=0)


def edges_of(model):
    return set(model.edges_[["cause", "effect", "lag"]].itertuples(index=False, name=None))


def found(table, sites=None, **options):
    return edges_of(GLIDEPlus(**options).fit(table, sites=sites))


def test_edges_have_their_lags_and_the_adjacency_is_over_all_lags():
    model = GLIDEPlus(lags="auto").fit(series())
    reasons = {(row.cause, row.effect, row.lag): row.rests_on for row in model.evidence_.itertuples()}
    assert model.lags_ == 2 and reasons.keys() == EDGES and reasons["x", "y", 2] == "time"
    assert model.adjacency_.to_numpy().tolist() == [[1, 1, 0], [0, 1, 1], [0, 0, 0]]
    assert model.to_networkx()["x"]["y"]["lags"] == [2] and model.check_["failed"] == 0


def test_no_lag_reaches_across_a_gap_a_site_or_a_subject():
    table = series(40).assign(step=np.r_[0:10, 15:45], who=np.arange(40) // 30)
    placed = validate(table, np.arange(40) // 20, Declared(lags=2, time="step", unit="who"))
    assert placed.places.with_past(2).tolist() == [row for row in range(40) if row % 10 > 1]


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (np.arange(600) // 2, {}, "comes again in row 2.*--unit"),
        (np.arange(600) ** 1.5, {}, "uneven"),
        (["soon", *["2020-01-01"] * 599], {}, "'soon' in row 1"),
        (np.r_[np.nan, 1:600], {}, "missing in row 1"),
        (np.arange(600), {"lags": 0}, "only with lags"),
        (np.arange(600), {"lags": "many"}, "lags"),
        (np.arange(600), {"hidden_causes": True}, "not modelled across time"),
        (np.arange(600) // 3 * 9 + np.arange(600) % 3, {"lags": 3}, "Only 0 rows are left"),
    ],
)
def test_what_cannot_be_a_series_is_refused_with_its_cause(times, options, message):
    with pytest.raises(InputError, match=message):
        GLIDEPlus(**{"lags": 1, "time": "when", **options}).fit(series().assign(when=times))


def test_a_series_without_rows_is_refused():
    with pytest.raises(InputError, match="Too few rows"):
        GLIDEPlus(lags=1, time="x").fit(series().head(0))


@on_most_draws
def test_a_long_memory_does_not_pass_for_a_curve():
    table = dataset("linear_standardized", 10, 5, 2000, violation="high_memory").table
    assert not any("ranks" in model for model in GLIDEPlus(lags=2).fit(table).models_.values())


def test_knowledge_gaps_categories_and_sites_work_with_lags():
    table, rng = series(2000), random_numbers(1)
    assert found(table.mask(rng.random(table.shape) < 0.05), lags=2) == EDGES
    # A straight line fits a threshold only roughly, so the category's own past may patch it.
    assert found(table.assign(z=np.where(table["z"] > 0, "high", "low")), lags=2) - {("z", "z", 1)} == EDGES
    assert found(table, np.arange(2000) // 1000, lags=2) == EDGES
    told = found(table, lags=2, knowledge=Knowledge(tiers=[["y"], ["x"]]))
    assert ("x", "x", 1) in told and not any(edge[:2] == ("x", "y") for edge in told)


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
def test_trends_and_seasons_are_taken_out_and_named_and_nothing_causes_the_calendar():
    table, steps = series(), np.arange(600)
    season, month = 3 * np.sin(steps * np.pi / 6), pd.date_range("1970", periods=600, freq="MS").month_name()
    model = GLIDEPlus(lags=2).fit(table.add(steps / 30 + season, axis=0).assign(month=month))
    assert edges_of(model) == EDGES
    assert all(words in " ".join(model.notes_) for words in ("a trend in", "season of about 12", "'month'"))
    assert not any("taken out" in note for note in GLIDEPlus(lags=2).fit(table).notes_)


def test_feedback_over_time_is_two_arrows_in_the_class_too():
    x, y = random_numbers().normal(size=(2, 800))
    for step in range(1, 800):
        x[step], y[step] = x[step] + 0.5 * y[step - 1], y[step] + 0.5 * x[step - 1]
    model = GLIDEPlus(lags=1).fit(pd.DataFrame({"x": x, "y": y}))
    assert {("x", "y", 1), ("y", "x", 1)} <= edges_of(model) and model.edges_.query("lag == 1")["determined"].all()
    assert model.cpdag_.loc["x", "y"] == model.cpdag_.loc["y", "x"] == 0


def test_knowledge_states_a_lag_and_forbids_a_columns_own_past(tmp_path):
    (file := tmp_path / "known.yaml").write_text("forbidden: [y -> y]\nrequired: [z -> x at lag 2, x -> y]\n")
    edges = found(series(), lags=2, knowledge=Knowledge.read(file))
    assert {("z", "x", 2), ("x", "y", 2)} <= edges and not {("y", "y", 1), ("y", "y", 2), ("x", "y", 0)} & edges
    with pytest.raises(InputError, match="at lag 2"):
        found(series(), lags=1, knowledge=Knowledge.read(file))


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
@on_most_draws
def test_four_waves_give_the_lagged_edges_and_their_slopes_without_bias():
    rng, slopes = random_numbers(), np.array([[0.5, 0.4, 0], [0, 0.5, 0.4], [0, 0, 0.5]])
    levels, waves = rng.normal(size=(3000, 3)) / 2, [np.zeros((3000, 3))]
    for _ in range(40):
        waves.append(waves[-1] @ slopes + levels + rng.normal(size=(3000, 3)))
    table = pd.DataFrame(np.vstack(waves[-4:]), columns=list("xyz")).assign(who=np.arange(12_000) % 3000)
    edges = GLIDEPlus(lags=np.int64(1), unit="who").fit(table).evidence_.query("lag == 1")
    assert (edges["cause"] + edges["effect"]).tolist() == ["xx", "xy", "yy", "yz", "zz"]
    assert (np.abs(edges["coefficient"] - slopes[slopes > 0]) < 5 * edges["standard_error"]).all()
    assert edges["standard_error"].max() < 0.06  # plain fixed effects would be off by 0.5


def test_the_notes_say_what_was_read_and_how_many_rows_were_fitted():
    table = series(100).assign(day=pd.date_range("2020-01-01", periods=100).strftime("%d/%m/%y")).drop([40, 41])
    notes = " ".join(GLIDEPlus(lags=2, time="day").fit(table).notes_)
    assert "day/month/year, from 01/01/20 to 09/04/20 in steps of 1 day, with 1 gap" in notes
    assert "94 rows have their whole past" in notes
    assert GLIDEPlus(lags="auto", time="day").fit(table[np.arange(98) % 5 > 0]).lags_ <= 2


@pytest.mark.filterwarnings("ignore::glide.InputWarning")
def test_the_result_does_not_depend_on_the_subjects_names():
    table = panel(200)
    renamed = table.assign(person=table["person"].str[::-1])
    first, second = (GLIDEPlus(unit="person").fit(own).evidence_ for own in (table, renamed))
    pd.testing.assert_frame_equal(first, second)


def test_a_table_in_which_nothing_changes_within_a_subject_is_refused():
    with pytest.raises(InputError, match="one row for each subject"):
        GLIDEPlus(unit="person").fit(panel(100)[["person", "size"]].assign(other=lambda own: own["size"].round()))


def test_a_subjects_level_makes_no_edge_and_a_column_that_never_changes_is_a_node():
    edges = GLIDEPlus(unit="person").fit(panel()).edges_
    assert {frozenset(pair) for pair in edges[["cause", "effect"]].to_numpy()} == {
        frozenset("ab"),
        frozenset(["size", "a"]),
    }


def test_short_series_of_many_subjects_get_no_edges_from_taking_out_their_levels():
    levels = random_numbers(1).normal(size=(600, 1)) * 3
    table = series(6000) + np.repeat(levels, 10, axis=0)
    assert found(table.assign(who=np.arange(6000) // 10), lags=2, unit="who") == EDGES


def test_resampling_draws_whole_subjects_and_blocks_of_time():
    rng = random_numbers()
    drawn = resample(validate(panel(100), declared=Declared(unit="person")), rng)
    assert drawn.to_frame().groupby(drawn.places.run)["size"].nunique().tolist() == [1] * 100
    drawn = resample(validate(series(), declared=Declared(lags=24)), rng)
    assert len(drawn.places.with_past(24)) == 600 - 24  # no block loses rows to its past


def test_without_the_options_a_note_names_the_column_and_the_option():
    dated = series().ewm(alpha=0.3).mean().assign(date=pd.date_range("2020-01-01", periods=600))
    assert "--lags auto --time date" in " ".join(validate(dated).notes)
    assert "--unit person" in " ".join(validate(panel(300)).notes)
    within = validate(series(3000).assign(who=np.arange(3000) // 30), declared=Declared(unit="who"))
    assert "--lags" in " ".join(within.notes)
    counters = random_numbers().poisson(0.3, (400, 4)).cumsum(axis=0)
    assert validate(np.column_stack([counters, series(400)["z"].sample(frac=1, random_state=0)])).has_dependent_rows
    shuffled = series().sample(frac=1, random_state=0)
    assert not validate(shuffled.assign(group=shuffled["y"].round()).sort_values("group")).has_dependent_rows
    assert not validate(shuffled.round(1).sort_values(["x", "y"])).has_dependent_rows


def test_the_command_with_lags(tmp_path):
    series().to_csv(table := tmp_path / "series.csv", index=False)
    done = glide_bench("discover", table, "--lags", 2, "--bootstrap", 1, "--out", tmp_path)
    assert (
        done.stdout.splitlines()[0].startswith("cause,effect,determined,lag,")
        and "x,y,true,2,1.0,1.0,0.0" in done.stdout
    )
    assert '"x" -> "y" [label="lag 2"]' in (tmp_path / "graph.dot").read_text()
    assert "x,y,true,2" in glide_bench("discover", table, "--lags", 2, "--method", "pcmci_plus").stdout
    refused = glide_bench("discover", table, "--lags", 2, "--method", "pc")
    assert refused.returncode == 2 and "pc cannot take lags" in refused.stderr


def test_f1_by_lag_and_the_experiment(tmp_path):
    scores = lag_scores([(1, 0, 0), (0, 2, 1), (2, 2, 1)], [(0, 1, 0), (0, 2, 2)])
    assert scores == {"series_f1": 0.5, "same_step_f1": 1, "lagged_f1": 0}
    assert len(dataset("sine", 6, 3, 100, violation="high_memory").lagged) == 9
    case = "cases=[{mechanism:[linear_standardized],violation:[high_memory],nodes:[6],edges:[3],rows:[1000]}]"
    methods = "methods=[glide_plus_lags,var_lingam]"
    assert glide_bench("run", "experiment=time_series", case, methods, *QUICK_REPORT, f"out={tmp_path}").returncode == 0
    assert all(own["metrics"]["series_f1"] > 0.6 for own in records(tmp_path))
