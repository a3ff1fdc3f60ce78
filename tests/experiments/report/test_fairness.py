"""Who sees the truth, and how methods are compared."""

from itertools import pairwise

import pandas as pd
import pytest

from baselines.protocol import Context
from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments.analysis.frames import COUNT_MARK, TRUTH_MARK, runs_frame
from experiments.analysis.published import published
from experiments.analysis.summary import summarise
from experiments.config.catalogue import group_files
from experiments.config.loading import load
from experiments.config.methods import resolve
from experiments.render.widths import PAGE
from experiments.running.ledger import Ledger
from experiments.running.plan import plan
from experiments.running.workers.tasks import context_for
from experiments.store.folder import Store
from glide.metrics import score
from tests.support import NEED_A_TABLE, TEST_METHODS, TINY, dataset, glide_bench, outcome_with, store_results


def test_only_methods_marked_with_a_dagger_receive_the_blankets(tmp_path):
    arguments = [[f"experiment={name}", "seeds=1"] for name in group_files("experiment").keys() - NEED_A_TABLE]
    arguments.append([*TINY, f"methods=[{','.join(group_files('method'))}]"])
    runs = {run.method.variant: run for own in arguments for run in plan(load(own)[1]) if not run.method.study}
    ledger, data = Ledger(Store(tmp_path), ""), dataset("linear", 6, rows=200)
    for run in runs.values():
        ledger.finish(run, outcome_with(status="skipped"))
    labels = dict(runs_frame(Store(tmp_path).records([]))[["key", "label"]].to_numpy())
    given = {run.key for run in runs.values() if context_for(run, data, 1, "cpu").true_blankets is not None}
    assert given == {key for key, label in labels.items() if TRUTH_MARK in label}
    counted = {run.key for run in runs.values() if context_for(run, data, 1, "cpu").true_edge_count}
    assert (
        [labels[key] for key in counted]
        == [label for label in labels.values() if COUNT_MARK in label]
        == ["Random graph¶"]
    )
    names = {run.method.name for run in runs.values() if run.key in given}
    assert names == {"glide_oracle", "glide_true_blankets", "glide_oracle_random_subsets", "glide_oracle_equation2"}


def test_the_oracle_as_published_lands_near_the_papers_figure_and_the_literal_form_differs_by_the_blankets_alone():
    oracle, literal = resolve(["glide_oracle", "glide_literal"], {}, {}, None)
    assert oracle.parameters == literal.parameters and not literal.true_blankets
    case = DataSpec("er", "linear", 500, 500)
    data, method = generate(case, seed=0), oracle.load()
    names = data.truth.names
    blankets = {names[i]: [names[j] for j in own] for i, own in enumerate(data.truth.markov_blankets())}
    found = method.fit(data.table, method.parameters(**oracle.parameters), Context(true_blankets=blankets))
    assert score(data.truth, found)["shd"] == pytest.approx(float(published(case, "glide_oracle", {}, "shd")), rel=0.15)


def report_of(folder, errors, *settings):
    """`errors` gives each method's CPDAG SHD on its first seeds. By plain SHD the ranking is the other way round."""
    ledger = Ledger(Store(folder), "")
    for run in plan(load([*TINY, f"methods=[{','.join(errors)}]", "seeds=4", *settings])[1]):
        if run.seed < len(own := errors[run.method.name]):
            metrics = {"cpdag_shd": own[run.seed], "shd": 1000 - own[run.seed]}
            ledger.finish(run, outcome_with(status="ok", seconds=1.0, metrics=metrics))
    result = glide_bench("report", folder)
    assert result.returncode == 0, result.stderr
    return result.stdout


def cells(folder, table, column=1):
    lines = (folder / f"tables/demo-1-{table}.md").read_text().splitlines()
    rows = (line.strip("| ").split(" | ") for line in lines[4:] if line.startswith("|"))
    return {row[0]: row[column] for row in rows}


def test_bold_is_for_what_is_not_clearly_worse_seed_by_seed(tmp_path):
    # The seeds differ far more than the methods do, so that only pairing can tell them apart.
    errors = {"glide": [10, 100, 200, 300], "pc": [15, 106, 205, 306], "flop": [8, 105, 198, 303]}
    printed = report_of(tmp_path, errors)
    assert {label for label, text in cells(tmp_path, "cpdag_shd").items() if "**" in text} == {"GLIDE", "FLOP"}
    assert cells(tmp_path, "cpdag_shd-difference") == {
        "GLIDE": "**best**",
        "FLOP": "**+1.0 ± 5.7**",
        "PC": "+5.5 ± 0.9",
    }
    assert "No clear winner" in printed and "Best by" not in printed


def test_a_method_that_ran_on_an_easy_seed_alone_gains_nothing_by_it(tmp_path):
    report_of(tmp_path, {"glide": [10, 100, 200, 300], "flop": [20, 110, 210, 310], "pc": [30]})
    assert cells(tmp_path, "cpdag_shd") == {"GLIDE": "**152.5 ± 199.3**", "FLOP": "162.5 ± 199.3", "PC": "30.0"}
    assert cells(tmp_path, "cpdag_shd", column=2) == {"GLIDE": "4", "FLOP": "4", "PC": "1"}
    assert cells(tmp_path, "cpdag_shd-difference")["PC"] == "+20.0"
    assert pd.read_csv(tmp_path / "summary.csv").set_index("method")["cpdag_shd"]["glide"] == 152.5


@pytest.mark.parametrize("ours", ["glide_plus", "glide_plus_hidden"])
def test_many_methods_get_two_figures_and_each_has_both_measures(ours, tmp_path):
    from experiments.exhibits.summaries import write_summaries
    from experiments.report.sections import build_section

    papers, peers = ["pc", "gies", "fci", "varsort", "glide_oracle"], ["xges", "boss", ours]
    settings = [*TINY, "grid.nodes=[6,8]", TEST_METHODS, f"methods=[{','.join([*papers, *peers])},glide,dawdles]"]
    store_results(tmp_path, settings, lambda run: {"shd": 1, "cpdag_shd": 1})
    figures = build_section(write_summaries([tmp_path], tmp_path).runs).figures
    for name, count in (("demo", 7), ("demo-peers", 5)):
        assert [panel.get_ylabel() for panel in figures[name].axes][:2] == ["SHD", "CPDAG SHD"]
        assert len(figures[name].legends[0].get_texts()) == count
    assert figures["demo"].texts[0].get_text() == "dawdles, beside the paper's methods"
    assert figures["demo-tradeoff"].axes[0].get_ylabel() == "CPDAG SHD"


def test_no_method_is_named_the_best_over_one_that_it_never_met(tmp_path):
    errors = {"glide": {0: 10, 1: 11, 2: 12}, "flop": {3: 30, 4: 31}, "pc": {0: 20, 1: 21, 2: 22, 3: 90, 4: 91}}

    def outcome_with(run):
        return {"cpdag_shd": errors[run.method.name][run.seed]} if run.seed in errors[run.method.name] else None

    store_results(tmp_path, [*TINY, "methods=[glide,flop,pc]", "seeds=5"], outcome_with)
    printed = glide_bench("report", tmp_path).stdout
    assert "Best by" not in printed and "FLOP shares no seed with GLIDE" in printed
    assert not any("**" in text for text in cells(tmp_path, "cpdag_shd").values())


def test_a_users_method_is_no_baseline(tmp_path):
    printed = report_of(tmp_path, {"glide": [1, 1], "dawdles": [2, 2], "pc": [5, 5]}, TEST_METHODS)
    assert "Best baseline: PC, at +4.0" in printed


def test_a_heat_map_leaves_out_the_cases_to_which_its_metric_does_not_apply(tmp_path):
    from experiments.report.heatmap import heat_maps

    ledger = Ledger(Store(tmp_path), "")
    for run in plan(load(["experiment=time_series", "methods=[empty]", "seeds=1"])[1]):
        metrics = {"series_f1": 0.5 if run.data.nodes == 15 else None, "extra": 1}
        ledger.finish(run, outcome_with(status="ok", seconds=1.0, metrics=metrics))
    summary = summarise(runs_frame(Store(tmp_path).records([])))
    assert [len(heat_maps(summary, metric, PAGE)) for metric in ("series_f1", "extra")] == [
        2,
        3,
    ]  # a page for each size


def test_long_names_of_cases_do_not_push_the_names_of_a_heat_maps_methods_together(tmp_path):
    from experiments.report.heatmap import heat_maps

    ledger = Ledger(Store(tmp_path), "")
    for run in plan(load(["experiment=hidden_causes", "seeds=1"])[1]):
        ledger.finish(run, outcome_with(status="ok", seconds=1.0, metrics={"extra": 1}))
    figure = heat_maps(summarise(runs_frame(Store(tmp_path).records([]))), "extra", PAGE)[0]
    figure.draw_without_rendering()
    names = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(names) > 5 and all(left.x1 < right.x0 for left, right in pairwise(names))


def test_a_result_far_from_the_best_is_not_bold_though_few_seeds_cannot_tell_them_apart(tmp_path):
    report_of(tmp_path, {"glide": [3, 4, 4], "flop": [28, 100, 700], "pc": [3, 6, 4]})
    assert {label for label, text in cells(tmp_path, "cpdag_shd").items() if "**" in text} == {"GLIDE", "PC"}


def test_a_single_case_is_a_ranked_chart_with_names(tmp_path):
    from experiments.exhibits.summaries import write_summaries
    from experiments.report.sections import build_section

    report_of(tmp_path, {"glide": [5], "flop": [2], "pc": [30]})
    panel = build_section(write_summaries([tmp_path], tmp_path).runs).figures["demo"].axes[1]
    assert [text.get_text() for text in panel.texts] == ["2.0", "5.0", "30.0"]
    assert [name.get_text() for name in panel.figure.axes[0].get_yticklabels()] == ["FLOP", "GLIDE", "PC"]


@pytest.mark.parametrize(
    ("errors", "is_clear"),
    [
        ({"glide": [10, 20, 30], "pc": [20, 31, 40]}, True),
        ({"glide": [10, 20, 30], "pc": [20, 14, 31]}, False),
        ({"glide": [10, 20, 30], "pc": [10, 20, 30]}, False),
        ({"glide": [10], "pc": [90]}, False),
    ],
)
def test_a_method_is_called_best_only_if_the_interval_supports_that(tmp_path, errors, is_clear):
    printed = report_of(tmp_path, errors)
    assert ("Best by" in printed, "No clear winner" in printed) == (is_clear, not is_clear)
