"""`glide-bench rank`, against the rivals that are stored in the reference."""

import re
import shutil
import subprocess
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from msgspec.structs import replace as evolve

from datagen.datasets import generate
from datagen.fingerprints import fingerprint, same_table
from experiments.analysis.timing import Timing
from experiments.board.entries import read_entries
from experiments.board.machine_speed import unscaled_notes
from experiments.board.standings import build_board
from experiments.board.suite import Suite
from experiments.board.tables import places_table
from experiments.exhibits.ranking import measure_of
from experiments.store.folder import Store
from glide.errors import InputError
from tests.support import ROOT, glide_bench, needs, records

LABEL = '</td><script>alert(1)</script> $x$ \\ =1+1 "{{ 7*7 }}"'


@pytest.fixture(scope="module")
def suite():
    return Suite.stored(with_graphs=True)


@pytest.fixture(scope="module")
def ranked(tmp_path_factory):
    """The page of the docs, followed as it is written, with a copy of a built-in method beside it."""
    folder = tmp_path_factory.mktemp("rank")
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", (ROOT / "docs/ranking.md").read_text(), re.DOTALL):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        settings = ["method.copy.base=cam", f"method.mine.label={LABEL}", "tracks=[linear]", "n_jobs=1"]
        result = glide_bench("rank", "mine", "copy", *settings)
    assert result.returncode == 0, result.stderr
    return folder / "results/rank", result


def test_the_suite_is_frozen(suite):
    stored = {(record.data, record.seed): record.fingerprint for record in suite.records}
    tested = {(case, seed) for case, seeds in suite.seeds.items() for seed in seeds}
    assert len(suite.tracks) == 46 and tested <= stored.keys()
    assert all(same_table(text, fingerprint(generate(*place))) for place, text in stored.items())


@pytest.fixture(scope="module")
def board(suite):
    return build_board(suite, [], 1)


def test_every_track_is_complete_and_is_ranked_by_its_own_measure(board):
    assert not [division.name for division in board.divisions if division.lacking]
    measures = {division.name: measure_of(division.standings["tuned"].runs) for division in board.divisions}
    assert [measures[name] for name in ("dense", "interventions", "measured")] == [
        "CPDAG SHD",
        "I-CPDAG SHD",
        "Wrong pairs",
    ]
    measured = next(own for own in board.divisions if own.name == "measured").standings["default"]
    assert np.isfinite(measured.losses["Empty graph"]).all() and measured.roles["Spanning tree"] == "floor"


def test_in_the_linear_track_each_best_value_lies_inside_the_range_searched(suite, board):
    (linear,) = (division for division in board.divisions if division.name == "linear")
    chosen = [own for own in board.chosen if own.track == "linear"]
    assert not linear.lacking and len(chosen) >= 15 and not [own.label for own in chosen if own.choice.is_at_an_end]
    for standing in linear.standings.values():
        assert "Random graph¶" in standing.ranking.standings.index[-3:]
    assert all(record.found is not None for record in suite.records if record.status == "ok")


@pytest.mark.slow
def test_only_the_newcomers_are_fitted_and_a_copy_lands_beside_its_original(ranked):
    out, result = ranked
    assert {own["method"]["name"] for own in records(out)} == {"mine", "copy"}
    board = pd.read_csv(out / "leaderboard.csv").set_index("method")
    figures = ["place", "mean_rank", "rating", "tuned_place", "tuned_mean_rank", "chosen"]
    assert list(board.loc["copy", figures]) == list(board.loc["cam", figures])
    assert board.loc["mine", "role"] == "newcomer" and board.loc["mine", "chosen"].startswith("cutoff = ")
    entrants = board["role"].isin(["rival", "newcomer"]).sum()
    assert re.search(rf"Linear +{board.loc['mine', 'place']} of {entrants} ", result.stdout)
    assert "mine takes only continuous tables" not in result.stderr  # the linear track has no others
    pairs = pd.read_csv(out / "head_to_head.csv").set_index(["method", "rival"])
    assert list(pairs.loc[("copy", "cam"), ["wins", "ties", "losses", "p_holm"]]) == [0, 40, 0, 1]
    assert (
        "times are divided by" in result.stdout
        and "<script>" not in (out / "tables/board-linear-tuned.tex").read_text()
    )


@pytest.mark.slow
@needs("chromium")
def test_the_page_sorts_switches_and_keeps_a_label_as_text(ranked):
    from playwright.sync_api import sync_playwright

    address, trouble = (ranked[0] / "leaderboard.html").as_uri(), []
    board = pd.read_csv(ranked[0] / "leaderboard.csv")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on("request", lambda request: request.url.startswith(("data:", address)) or trouble.append(request))
        page.goto(address)
        table = page.locator(".view:visible table").first

        def column(number):
            return table.locator(f"tbody td:nth-child({number})").all_text_contents()

        assert LABEL in column(1) and list(map(int, column(2))) == list(board["place"])
        page.get_by_label("Tuned").check()
        assert list(map(int, column(2))) == sorted(board["tuned_place"])
        table.get_by_role("button", name="Seconds").click()
        assert (seconds := list(map(float, column(9)))) == sorted(seconds)
        page.locator(".view:visible .pairs summary").click()
        assert page.locator(".view:visible .pairs tbody tr:visible").count() == len(board)
        assert page.locator(".pair img").count() == 16
    assert not trouble


@pytest.mark.slow
def test_a_colleagues_folder_joins_the_board_without_its_code(ranked, tmp_path):
    theirs = shutil.copytree(ranked[0], tmp_path / "theirs", ignore=shutil.ignore_patterns("*.py"))
    result = glide_bench("rank", f"entries=[{theirs}]", "tracks=[linear]", f"out={tmp_path / 'board'}")
    assert result.returncode == 0 and "ranked by their own records" in result.stdout
    joined, alone = (pd.read_csv(out / "leaderboard.csv") for out in (tmp_path / "board", ranked[0]))
    figures = ["method", "place", "mean_rank", "tuned_place", "chosen", "role"]
    assert joined[figures].equals(alone[figures])
    refused = glide_bench("rank", f"entries=[{theirs}]", "tracks=[nonlinear]", f"out={tmp_path / 'board'}")
    assert refused.returncode == 2 and "no method with all test runs" in refused.stderr


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda record: evolve(record, limits=evolve(record.limits, seconds=600.0)), "a limit of 600 s"),
        (lambda record: evolve(record, threads=8), "8 threads"),
        (lambda record: evolve(record, data=replace(record.data, rows=77)), "not a case of the suite"),
        (lambda record: evolve(record, seed=2001 - record.seed), "another table"),
        (lambda record: evolve(record, method=evolve(record.method, true_blankets=True)), "more than the table"),
        (lambda record: evolve(record, experiment="demo"), "no run on the suite"),
    ],
)
def test_an_entry_of_other_cases_or_limits_is_refused_with_the_cause(suite, tmp_path, change, said):
    Store(tmp_path).write_pack(list(map(change, copies_of_boss(suite, "theirs", lambda record: False))))
    with pytest.raises(InputError, match=said):
        read_entries([str(tmp_path)], suite)


@pytest.mark.slow
@needs("pdflatex")
def test_the_paragraph_and_its_table_go_into_a_paper_unedited(ranked, tmp_path):
    text = (ranked[0] / "result.txt").read_text()
    assert "version 2" in text and "120 seconds" in text and "clearly behind" in text
    assert not [path for path in ranked[0].rglob("*.tex") if "(U+" in path.read_text()]
    shutil.copy(ranked[0] / "result.tex", tmp_path)
    preamble = r"\documentclass[twocolumn]{article}\usepackage{booktabs}"
    (tmp_path / "paper.tex").write_text(preamble + r"\begin{document}\input{result}\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True)


def test_a_family_counts_once_and_ours_only_in_its_plain_form(board):
    broken = next(own for own in board.divisions if own.name == "broken").standings["tuned"]
    assert broken.roles["GLIDE+ (our extension)"] == "rival" and broken.roles["Empty graph"] == "floor"
    assert [role for label, role in broken.roles.items() if label.startswith("GIES")] == ["rival", "variant"]
    assert [role for label, role in broken.roles.items() if "hidden" in label] == ["variant"]


def test_no_grid_or_path_gives_the_same_graphs_at_all_its_points(suite):
    graphs = defaultdict(set)
    for record in suite.records:
        if record.tuning and record.tuning.is_tuning_seed and record.status == "ok":
            graphs[record.method.name, record.data, record.seed].add(record.graph_digest)
    varying = {name for (name, *_), digests in graphs.items() if len(digests) > 1}
    assert varying == {name for name, *_ in graphs}


def copies_of_boss(suite, name, fails, status="error"):
    """Its runs at the defaults, under another name."""
    for record in suite.records:
        if record.method.name == "boss" and record.tuning.is_default:
            copy = evolve(
                record, key=name + record.key, method=evolve(record.method, name=name, label=name), tuning=None
            )
            yield evolve(copy, status=status, metrics={}) if fails(record) else copy


def test_a_method_that_crashes_on_half_of_the_tables_gains_nothing(suite):
    whole = list(copies_of_boss(suite, "whole", lambda record: False))
    # It crashes just where it would do worst, which would lift a mean over the fits that ended.
    middle = pd.Series([record.metrics["cpdag_shd"] for record in whole if record.track == "linear"]).median()
    both = [*whole, *copies_of_boss(suite, "half", lambda record: (record.metrics.get("cpdag_shd") or 0) > middle)]
    (linear,) = (division for division in build_board(suite, both, 1).divisions if division.name == "linear")
    for standing in linear.standings.values():
        half, whole = (standing.ranking.standings.loc[name] for name in ("half", "whole"))
        assert standing.places["half"] > standing.places["whole"]
        assert half.rating < whole.rating and half.wins <= whole.wins


@pytest.mark.parametrize(("status", "is_advised"), [("error", True), ("timeout", False)])
def test_a_method_that_crashes_on_categories_is_told_how_to_leave_them_out(suite, status, is_advised):
    mine = list(copies_of_boss(suite, "mine", lambda record: record.data.mechanism == "categorical", status))
    notes = " ".join(places_table(build_board(suite, mine, 1), "mine").notes)
    assert "failed or hit a limit" in notes and ("'method.mine.data=[continuous]'" in notes) == is_advised


def test_a_rival_that_was_timed_on_other_hardware_is_named():
    timings = [Timing(processor, "cpu", 1, frozenset()) for processor in ("Usual", "Usual", "Other", "Yours")]
    runs = pd.DataFrame({"label": list("ABCD"), "timing": timings, "seconds": 1.0, "is_newcomer": [0, 0, 0, 1]})
    (said,) = unscaled_notes(runs)
    assert said.startswith("C: timed on Other (cpu, 1 thread), and the other rivals on Usual")
    assert not unscaled_notes(runs[runs["label"] != "C"])


def test_other_tables_than_the_rivals_had_rank_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.board.suite.generate", lambda case, seed: generate(case, seed + 1))
    result = glide_bench("rank", "pc", f"out={tmp_path}")
    assert result.returncode == 2 and "nothing is ranked" in result.stderr and not list(tmp_path.iterdir())


def test_the_standing_board_fits_nothing(tmp_path):
    result = glide_bench("rank", "tracks=[measured]", "width=column", f"out={tmp_path}")
    assert result.returncode == 0 and "GLIDE+" in result.stdout and not (tmp_path / "records").exists()
    assert set(pd.read_csv(tmp_path / "leaderboard.csv")["role"]) == {"rival", "variant", "floor"}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["pc", "seeds=1"], "frozen"),
        (["pc", "grid.rows=[100]"], "frozen"),
        (["pc", "tuning_seeds=9"], "at most"),
        (["pcc"], "pc"),
        (["glide_oracle"], "more than the table"),
        (["mine.py"], "mine.py:learn"),
        (["nowhere.py:learn"], "Cannot load"),
        (["method.pc.alpha=0.1"], "not to be ranked"),
        (["tracks=[lineal]"], "linear"),
        (["cam", "tracks=[categorical]"], "would get no place"),
        (["gies_targets", "tracks=[measured]"], "only `interventions` gives"),
        (["rank_by=icpdag_shd", "tracks=[measured]"], "not defined on some cases of: measured"),
        (["entries=[nowhere]"], "not a folder of runs"),
    ],
)
def test_bad_input_is_named(tmp_path, words, said):
    result = glide_bench("rank", *words, f"out={tmp_path}")
    assert result.returncode == 2 and said in result.stderr


@pytest.mark.slow
def test_a_method_with_loops_is_ranked_and_no_record_has_an_absolute_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.py").write_text("loops = lambda table: table.corr().abs().to_numpy() > 0.5")
    result = glide_bench("rank", "m.py:loops", "tracks=[measured]", "n_jobs=1")
    assert result.returncode == 0 and "to itself" in result.stderr and re.search(r"Measured +\d+ of", result.stdout)
    stored = list(tmp_path.glob("results/rank/**/*.json"))
    assert any("clock" in path.parts for path in stored) and not [
        own for own in stored if str(tmp_path) in own.read_text()
    ]


def test_a_track_that_has_all_categorical_tables_ranks_the_methods_that_take_only_those():
    board = build_board(Suite.stored(["categorical"]), [], 1)
    assert [division.name for division in board.divisions] == ["categorical", "all_categorical"]
    assert "MIIC" in board.divisions[1].standings["default"].ranking.standings.index
