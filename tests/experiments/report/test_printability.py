"""Figures and tables go into a paper as they are, and show what was measured."""

import matplotlib
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.analysis.reading import choose_metrics, read_stored
from experiments.analysis.timing import Timing
from experiments.render.latex import to_latex
from experiments.render.style import RC, styles_for
from experiments.render.table import Cell, Table
from experiments.render.widths import PAGE, WIDTHS
from experiments.render.wrapping import wrap
from experiments.report.sections import build_section
from experiments.store.folder import Store, reference_folder
from tests.figures import faults_in_latex, faults_of
from tests.support import TINY, glide_bench, needs, on_processor, store_results

from upkeep.reference.quoted import reference_runs

TWO_SIZES = [*TINY, "grid.nodes=[6,12]"]
# Between them they have every layout: lines, named and single cases, a sweep, heat maps, and studies.
EXPERIMENTS = ("extreme_er", "bnlearn", "ablation_m_gamma", "time_series", "scaling", "degeneracy", "assumptions")


def section_of(folder, width=PAGE):
    stored = read_stored([folder])
    choose_metrics(stored.runs, stored.plans)
    with matplotlib.rc_context(RC):
        return build_section(stored.runs, width)


def article(folder, tables, width):
    body = "\n\\clearpage\n".join(to_latex(table, width) for table in tables)
    start = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
    (folder / "all.tex").write_text(f"{start}\n{body}\\null\\end{{document}}")
    return folder / "all.tex"


@needs("pdflatex")
@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_the_report_of_real_runs_fits(experiment, width, tmp_path):
    runs = reference_runs().query("experiment == @experiment and seed < 5").copy()
    choose_metrics(runs, Store(reference_folder()).plans([]))
    with matplotlib.rc_context(RC):
        section = build_section(runs, WIDTHS[width])
        assert section.figures
        for name, figure in section.figures.items():
            assert not faults_of(figure, WIDTHS[width]), name
    assert not faults_in_latex(article(tmp_path, section.tables, WIDTHS[width]))


@needs("pdflatex")
@settings(max_examples=3)
@given(st.randoms(use_true_random=False), st.sampled_from(list(WIDTHS.values())))
def test_any_table_fits(tmp_path_factory, rng, width):
    def text(most):
        return "".join(rng.choice("WMmi0189 ±_%é日-.") for _ in range(rng.randint(0, most)))

    tables = []
    for number in range(6):
        columns = rng.randint(2, 12)
        rows = [
            [Cell(text(12 if place else 50), bold=rng.random() < 0.3) for place in range(columns)] for _ in range(4)
        ]
        tables.append(Table(f"t_{number}", "A title", [text(30) for _ in range(columns)], rows * rng.randint(1, 12)))
    assert not faults_in_latex(article(tmp_path_factory.mktemp("latex"), tables, width))
    assert r"\label{tab:t-0}" in to_latex(tables[0], width)


@given(st.text("ab ", max_size=40), st.integers(1, 12))
def test_wrapping_loses_nothing(text, room):
    lines = wrap(text, room, len)
    assert max(map(len, lines)) <= room and "".join("".join(lines).split()) == "".join(text.split())


def test_the_mark_of_a_footnote_does_not_end_a_line():
    assert wrap("3 seeds. † Given GLIDE† here", 10, len) == ["3 seeds.", "† Given", "GLIDE†", "here"]


@given(st.lists(st.sampled_from(["glide", "pc", "das", "notears", "notears_capped", "mine"]), max_size=30))
def test_no_two_methods_share_a_colour_or_a_marker(methods):
    styles = styles_for((method, f"label {i}") for i, method in enumerate(methods)).values()
    assert len({own["color"] for own in styles}) == len({own["marker"] for own in styles}) == len(methods)


@pytest.mark.parametrize(
    ("errors", "bar"),
    [([1, 9, 2], None), ([0, 0, 0, 0, 90], None), ([10, 12, 14, 16, 18], (10.074, 17.926))],
    ids=["few seeds", "below zero", "an interval"],
)
def test_an_interval_is_drawn_whole_or_else_the_seeds_are(tmp_path, errors, bar):
    store_results(tmp_path, [*TWO_SIZES, "methods=[pc]", f"seeds={len(errors)}"], lambda run: {"shd": errors[run.seed]})
    panel = section_of(tmp_path).figures["demo"].axes[0]
    dots = [value for line in panel.lines if line.get_marker() == "." for value in line.get_ydata()]
    bars = [tuple(segment[:, 1]) for lines in panel.collections for segment in lines.get_segments()]
    assert (dots, bars) == ([], [pytest.approx(bar, abs=1e-3)] * 2) if bar else (dots, bars) == (errors * 2, [])


@pytest.mark.parametrize(("tables", "cell"), [(1, "9.0"), (3, "9.0 ± 0.0")])
def test_repeats_on_one_table_have_no_interval(tmp_path, tables, cell):
    store_results(
        tmp_path, [*TINY, "methods=[pc]", "seeds=3"], lambda run: {"shd": 9, "fingerprint": f"0:{run.seed % tables}:0"}
    )
    assert section_of(tmp_path).tables[0].rows[0][1].text == cell


def test_times_from_other_processors_are_marked_and_never_bold(tmp_path):
    def outcome(run):
        is_apart = run.method.name == "flop"
        return {"shd": 1, "seconds": 0.1 if is_apart else 1.0} | on_processor("Rare" if is_apart else "Usual")

    store_results(tmp_path, [*TWO_SIZES, "methods=[glide,pc,flop]"], outcome)
    section = section_of(tmp_path)
    figure, (table,) = section.figures["demo"], [own for own in section.tables if own.name == "demo-1-seconds"]
    rings = [line.get_ydata()[0] for line in figure.axes[3].lines if line.get_markerfacecolor() == "none"]
    assert rings == [0.1, 0.1] and "ringed points on Rare" in " ".join(figure.texts[0].get_text().split())
    assert not [row[0].text for row in table.rows if row[1].bold] and "Rare" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("third", "seconds"),
    [
        (on_processor("B", numpy="1"), 1),
        (on_processor("A", "25/1", numpy="1"), 1),
        (on_processor("A", numpy="2"), 1),
        (on_processor("A", numpy="1", torch="2"), 4),
    ],
    ids=["processor", "generation", "library", "a further library"],
)
def test_unlike_times_are_not_pooled(tmp_path, third, seconds):
    outcomes = [on_processor("A", numpy="1"), on_processor("A", numpy="1"), third | {"seconds": 10.0}]
    store_results(tmp_path, [*TINY, "methods=[pc]", "seeds=3"], lambda run: {"shd": run.seed} | outcomes[run.seed])
    assert glide_bench("report", tmp_path, "--metrics", "seconds").returncode == 0
    row = pd.read_csv(tmp_path / "summary.csv").iloc[0]
    assert (row["seconds"], row["shd"], row["processor"]) == (seconds, 1, "A")
    assert (row["fewer_seeds"] == "seconds: 2") == (seconds == 1)


@pytest.mark.parametrize(("name", "shown"), [("AMD EPYC", "AMD EPYC, model 25/1"), ("AMD EPYC 7763", "AMD EPYC 7763")])
def test_a_processor_gets_its_model_only_if_its_name_hides_it(name, shown):
    assert Timing(name, "cpu", 1, frozenset(), "25/1").hardware == f"{shown} (cpu, 1 thread)"


def test_several_cases_get_one_table_of_methods_against_cases(tmp_path):
    settings = [*TWO_SIZES, "grid.mechanism=[linear,sine]", "methods=[pc,empty]"]
    store_results(tmp_path, settings, lambda run: {"cpdag_shd": run.data.nodes})
    table = section_of(tmp_path).tables[0]
    assert (
        table.name == "demo-overview" and [[cell.value for cell in row[1:5]] for row in table.rows] == [[6, 12] * 2] * 2
    )
