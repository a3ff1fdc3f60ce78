"""The tables of results in the docs. A page has each between `<!-- results: NAME -->` and `<!-- end -->`.

NAME is a function of this file, or else a CSV file in results/reference.
"""

import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

import conf
from experiments.analysis.ablation import paired_differences
from experiments.board.standings import DEFAULT, TUNED, Standing
from experiments.config.case_names import dataset_title
from experiments.config.paper_items import IN_TEXT, ITEMS
from experiments.paper.claims import ACCURACY, OTHER
from experiments.paper.selection import Selection
from experiments.paper.verdicts import SOURCES, findings_of, tally
from experiments.report.ablation import rows_of
from experiments.store.folder import reference_folder

from upkeep.calibration.tables import NETWORKS
from upkeep.reference.quoted import (
    arrows_right,
    best_peer,
    figure,
    mean,
    reference_runs,
    saved_table,
    standing_board,
)

Rows = list[list[str]]  # the first is the header

TABLES: dict[str, Callable[[], Rows]] = {}
_MARKED = re.compile(r"(<!-- results: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_MOST_NAMED = 6
_PEER = ["Best peer", "Which"]
_BEST_THREE = "The best three when tuned, with their mean ranks"
_COLUMNS_OF_WORDS = (
    *("Which", "From", "Data", "Method", "Independent sources", "In the first place", "Best mean rank"),
    _BEST_THREE,
)
_ALL_SACHS, _OBSERVED_SACHS = "sachs measured, *, 7466 rows, 9 sites", "sachs measured, *, 853 rows"
_NETWORKS = ("sachs", "insurance", "water", "alarm", "barley", "pathfinder", "munin")


def table(function: Callable[[], Rows]) -> Callable[[], Rows]:
    TABLES[function.__name__] = function
    return function


def random_graph(mechanism: str, edges: int = 1000, topology: str = "er", nodes: int = 500) -> str:
    return f"{topology} {mechanism}, {nodes} nodes, {edges} edges, 10000 rows"


def _standardised(case: str) -> str:
    return case.replace("rows", "rows, standardised")


def _ours_and_best(case: str, *rivals_cases: str, seeds: int = 3) -> list[str]:
    ours = (figure(case, method, seeds=seeds) for method in ("glide", "glide_plus"))
    return [*ours, *best_peer([case, *rivals_cases], seeds=seeds)]


def _in_paper(dataset: str, mechanism: str, edges: str = "") -> str:
    paper = pd.read_csv(conf.shipped_results("published") / "paper.csv", dtype=str, keep_default_na=False)
    wanted = {"dataset": dataset, "mechanism": mechanism, "edges": edges, "method": "glide_oracle", "metric": "shd"}
    value = float(paper.loc[(paper[list(wanted)] == pd.Series(wanted)).all(axis=1), "value"].iloc[0])
    return f"{value:.0f}" if value >= 100 else f"{value:.1f}"


def _short(label: str) -> str:
    return label.partition(" (")[0]


def _sharing_first(standing: Standing) -> str:
    first = standing.first
    return ", ".join(map(_short, first)) if len(first) <= _MOST_NAMED else f"{len(first)} methods"


@table
def board() -> Rows:
    def place(standing: Standing, method: str) -> str:
        return standing.place_text(standing.runs["label"][standing.runs["method"] == method].iloc[0])

    rows = []
    for division in standing_board().divisions:
        plain, tuned = (division.standings[setting] for setting in (DEFAULT, TUNED))
        ranks = tuned.ranking.standings["mean_rank"][tuned.entrants]
        best = ", ".join(f"{_short(label)} {rank:.1f}" for label, rank in ranks[:3].items())
        title = division.title + (" (not complete)" if division.lacking else "")
        rows.append(
            [
                title,
                best,
                _sharing_first(tuned),
                place(tuned, "glide_plus"),
                place(plain, "glide_plus"),
                place(tuned, "glide"),
            ]
        )
    return [["Track", _BEST_THREE, "In the first place", "GLIDE+, tuned", "At the defaults", "GLIDE, tuned"], *rows]


@table
def measured_track() -> Rows:
    (standing,) = (
        division.standings[DEFAULT] for division in standing_board().divisions if division.name == "measured"
    )
    labels = dict(zip(standing.runs["method"], standing.runs["label"], strict=True))
    shown = [labels[method] for method in ("empty", "spanning_tree", "glide_plus")]
    rows = []
    for (dataset, size), means in standing.losses.groupby(level=["dataset", "rows"]).mean().iterrows():
        best = means[[label for label in standing.entrants if label not in shown]].idxmin()
        figures = (f"{means[label]:.0f}" for label in (*shown, best))
        rows.append([f"{dataset_title(dataset)}, {size:,} rows", *figures, _short(best)])
    return [["Data", "Empty graph", "Spanning tree", "GLIDE+", "Best other rival", "Which"], *rows]


@table
def top_of_board() -> Rows:
    board = standing_board()
    shown = (own for own in board.divisions if own.name in ("overall", *board.suite.tracks.values()))
    rows = [
        [own.title, str(len(own.cases)), _sharing_first(tuned), _short(tuned.leader)]
        for own in shown
        if (tuned := own.standings.get(TUNED))
    ]
    return [["Track", "Cases", "In the first place", "Best mean rank"], *rows]


@table
def steps() -> Rows:
    pairs = paired_differences(reference_runs().query("experiment == 'ablation_plus'"))
    pairs = pairs.assign(label=pairs["name_shown"])
    best = pairs.groupby(["label", "track"])["errors"].mean().groupby("label").idxmax()
    rows = rows_of(pairs[pairs.set_index(["label", "track"]).index.isin(best)])
    return [
        ["Without", "Data", "Errors added", "Rescued", "Time saved"],
        *(
            [label.removeprefix("Without "), track, errors, f"{rescued}/{tables}", time.partition(" ")[0]]
            for label, track, tables, errors, rescued, _, time in rows
        ),
    ]


@table
def headline_trust() -> Rows:
    right = {row[0]: row[2] for row in saved_table("calibration")}
    sources = pd.read_parquet(reference_folder() / "calibration.parquet", columns=["group", "source"])
    packages = sources["source"][sources["group"].str.contains("urveys")].nunique()
    networks = sources["source"][sources["group"] == NETWORKS].nunique()
    surveys = " and ".join(dict.fromkeys(right[group] for group in ("Surveys", "More surveys")))
    seen = "1, which we saw while tuning"
    series = arrows_right(["it_mom.*", "it_storm.*", "petshop_low.*"], "glide_plus_lags")
    return [
        ["Tables", "Independent sources", "Determined arrows that are right"],
        ["Simulated, with the assumptions met", "Our own simulators", right["Simulated, assumptions met"]],
        ["Drawn from bnlearn's networks", f"{networks} networks", right[NETWORKS]],
        ["A light tunnel", seen, arrows_right("chamber_lt.*", "glide_plus")],
        ["Sachs's proteins, with their conditions", seen, arrows_right(_ALL_SACHS, "glide_plus_sites")],
        ["Measured time series", "2, with 3 tables", series],
        ["Surveys, as far as age and sex tell", f"{packages} packages of R", surveys],
    ]


def _named(method: str) -> str:
    name = method.rstrip("†‡")
    return f"`{name}`{method.removeprefix(name)}"


@table
def other_graphs() -> Rows:
    kinds = [("er", 1000), ("bipartite", 1000), ("scale_free", 500)]
    cases = [(topology, mechanism, 500, edges) for topology, edges in kinds for mechanism in ("linear", "nonlinear")]
    cases += [("scale_free", "nonlinear", 100, 100), ("er", "categorical", 100, 300), ("er", "categorical", 500, 1500)]
    rows = [
        [
            f"`{topology}`, `{mechanism}`",
            f"{nodes}",
            f"{edges:,}",
            *_ours_and_best(random_graph(mechanism, edges, topology, nodes)),
        ]
        for topology, mechanism, nodes, edges in cases
    ]
    return [["Graph and mechanism", "Nodes", "Edges", "GLIDE", "GLIDE+", *_PEER], *rows]


@table
def networks() -> Rows:
    names = (
        "magic-niab ecoli70 magic-irri arth150 alarm mildew insurance hailfinder water barley win95pts hepar2 "
        "pathfinder munin1 andes pigs diabetes link munin"
    )
    rows = [
        [name.capitalize(), figure(case, "empty"), *_ours_and_best(case), arrows_right(case, "glide_plus")]
        for name, case in ((name, f"{name} original, *") for name in names.split())
    ]
    return [["Network", "Edges", "GLIDE", "GLIDE+", *_PEER, "Determined arrows right"], *rows]


@table
def stages() -> Rows:
    variants = {
        "glide": "GLIDE",
        "glide_true_blankets": "GLIDE with true blankets†",
        "glide_keep_spouses": "GLIDE without the removal of spouses",
        "glide_single_shift": "GLIDE shifting one basis column",
        "glide_random_subsets": "GLIDE on random subsets of the rows",
        "glide_equation2": "GLIDE with Equation 2 as printed",
        "glide_oracle": "GLIDE as published†",
        "glide_oracle_equation2": "GLIDE as published, with Equation 2 as printed†",
        "glide_oracle_random_subsets": "GLIDE as published, on random subsets†",
        "glide_plus": "GLIDE+",
        "glide_plus_empty_start": "GLIDE+ from the empty graph",
    }
    names = ("insurance", "alarm", "barley")
    cases = [random_graph("linear"), random_graph("nonlinear"), *(f"{name} categorical, *" for name in names)]
    rows = [[label, *(figure(case, method, "shd") for case in cases)] for method, label in variants.items()]
    return [["Variant", "Linear", "Non-linear", *map(str.capitalize, names)], *rows]


@table
def sachs() -> Rows:
    def row(name: str, method: str) -> list[str]:
        cases = (_OBSERVED_SACHS, _ALL_SACHS)
        own = [(figure(case, method), figure(case, method, "shd"), arrows_right(case, method)) for case in cases]
        return [name, *(["", "", ""] if name[-1] in "‡§" else own[0]), *own[1]]

    def of_best(metric: str, case: str) -> str:
        return " ".join(best_peer([case, _standardised(case)], metric))

    header = ["Method", "853 rows: CPDAG SHD", "SHD", "Arrows right", "All rows: CPDAG SHD", "SHD", "Arrows right"]
    best = [(of_best("cpdag_shd", case), of_best("shd", case), "") for case in (_OBSERVED_SACHS, _ALL_SACHS)]
    plain = {
        "The empty graph": "empty",
        "GLIDE as published†": "glide_oracle",
        "GLIDE": "glide",
        "GLIDE+": "glide_plus",
    }
    given = {"GLIDE‡": "glide_sites", "GLIDE+‡": "glide_plus_sites", "CD-NOD‡": "cdnod"}
    given |= {"GLIDE+§": "glide_plus_targets", "GIES§": "gies_targets"}
    return [
        header,
        *(row(name, method) for name, method in (plain | {"GLIDE+ with hidden causes": "glide_plus_hidden"}).items()),
        ["The best peer", *best[0], *best[1]],
        *(row(name, method) for name, method in given.items()),
    ]


@table
def systems() -> Rows:
    names = {
        "chamber_lt": "A light tunnel (measured)",
        "causrca_lathe": "A lathe (measured)",
        "syntren_1": "SynTReN (simulated)",
        "sangiovese": "Sangiovese (simulated)",
    }
    rows = [
        [
            name,
            *(
                figure(f"{file}.*", method, "shd", 1)
                for method in ("empty", "glide", "glide_plus", "glide_plus_hidden")
            ),
            *best_peer(f"{file}.*", "shd", 1),
            arrows_right(f"{file}.*", "glide_plus"),
        ]
        for file, name in names.items()
    ]
    return [
        ["System", "Empty graph", "GLIDE", "GLIDE+", "With hidden causes", *_PEER, "Determined arrows right"],
        *rows,
    ]


@table
def measured_series() -> Rows:
    names = {
        "it_mom": "Monitoring of a message broker",
        "it_storm": "Monitoring of a Storm topology",
        "petshop_low": "Latencies of a pet shop's services",
        "tennessee": "The simulated Tennessee Eastman plant",
    }
    methods = ("empty", "glide_plus_lags", "pcmci_plus", "var_lingam")
    rows = [
        [name, *(figure(f"{file}.*", method, "shd", 1) for method in methods), arrows_right(f"{file}.*", methods[1])]
        for file, name in names.items()
    ]
    return [["Series", "Empty graph", "GLIDE+ with lags", "PCMCI+", "VAR-LiNGAM", "Determined arrows right"], *rows]


@table
def simulated_series() -> Rows:
    kinds = {
        "Linear": ("linear_standardized", "series with high memory"),
        "Skewed": ("linear_standardized", "skewed, series with high memory"),
        "Uniform noise": ("linear_standardized", "series with high memory, uniform noise"),
        "Non-linear": ("sine", "series with high memory"),
        "With trends": ("linear_standardized", "series with trend*"),
    }

    def better_form(case: str, method: str) -> str:
        return max((method, f"{method}_ranks"), key=lambda form: mean(case, form, "series_f1"))

    rows = []
    for name, (mechanism, ending) in kinds.items():
        case = f"er {mechanism}, *, 1000 rows, {ending}"
        methods = "glide_plus_lags", better_form(case, "pcmci_plus"), better_form(case, "var_lingam"), "glide_plus"
        rows.append([name, *(figure(case, method, "series_f1") for method in methods)])
    rows.append(
        ["1,000 subjects, 4 waves", figure("er *, 4000 rows, *waves*", "glide_plus_waves", "series_f1"), "", "", ""]
    )
    return [["Series", "GLIDE+ with lags", "PCMCI+", "VAR-LiNGAM", "GLIDE+ without lags"], *rows]


@table
def panels() -> Rows:
    methods = {"glide_plus_units": "GLIDE+ with `unit`", "glide_plus": "Without", "xges": "XGES", "pc_strong": "PC"}
    rows = [
        [name, *(figure(f"er linear_standardized, *, 2000 rows, {own}panel", method, "joins") for method in methods)]
        for name, own in (("Linear", ""), ("Skewed", "skewed, "))
    ]
    return [["Panel", *methods.values()], *rows]


def _violated(violation: str) -> str:
    return f"er linear_standardized, 30 nodes, 45 edges, 2000 rows, {violation}"


@table
def hidden_edges() -> Rows:
    violations = (
        *("nothing hidden", "two hidden factors", "unlabelled batches", "causes of two or three columns"),
        *("loops", "measurement error", "selection"),
    )
    methods = {
        "glide_plus": "GLIDE+",
        "glide_plus_hidden": "With `hidden_causes`",
        "fci_capped": "FCI",
        "gfci": "GFCI",
        "pc_strong": "PC",
    }
    rows = [[own.capitalize(), *(figure(_violated(own), method, "joins") for method in methods)] for own in violations]
    return [["Table", *methods.values()], *rows]


@table
def sites() -> Rows:
    kinds = [("Linear", "linear", "hard"), ("Linear", "linear", "soft"), ("Non-linear", "gp", "soft")]
    cases = {
        f"{name}, 30 nodes, {kind}": f"er {mechanism}, 30 nodes, *, 6 sites, 3 {kind} *"
        for name, mechanism, kind in kinds
    }
    methods = {"glide_plus": "GLIDE+ without sites", "glide_plus_sites": "With sites‡", "cdnod": "CD-NOD‡"}
    methods |= {
        "glide_plus_summaries": "From summaries‡",
        "glide_plus_targets": "With targets§",
        "gies_targets": "GIES§",
    }
    return [
        ["Data", *methods.values()],
        *([name, *(figure(case, own, "shd") for own in methods)] for name, case in cases.items()),
    ]


@table
def papers_items() -> Rows:
    rows = []
    for selection in Selection.of_items([*ITEMS.values(), *IN_TEXT.values()], reference_runs()):
        item, findings = selection.item, findings_of(selection)
        pages = ", ".join(f"[`{name}`](../results/reference/{name}.md)" for name in item.experiments or [item.name])
        if findings:
            verdicts = [tally(findings, source, ACCURACY) or tally(findings, source, OTHER) for source in SOURCES]
            rows.append([f"`{item.name}`", pages if item.parts else "", *verdicts])
    return [["Item", "From", *(source.title for source in SOURCES)], *rows]


@table
def papers_random_graphs() -> Rows:
    cases = [(mechanism, edges) for mechanism in ("linear", "nonlinear") for edges in (500, 1000)]
    return [
        ["", "Linear, 500 edges", "Linear, 1,000", "Non-linear, 500", "Non-linear, 1,000"],
        ["The paper†", *(_in_paper("er", mechanism, str(edges)) for mechanism, edges in cases)],
        *(
            [_named(method), *(figure(random_graph(*case), method.rstrip("†"), "shd", 10) for case in cases)]
            for method in ("glide_oracle†", "glide_literal", "glide")
        ),
    ]


@table
def papers_networks() -> Rows:
    cases = [f"{name} categorical, *" for name in _NETWORKS]
    methods = ("glide_oracle†", "glide", "glide_plus", "glide_plus_sites‡")
    return [
        ["", *map(str.capitalize, _NETWORKS)],
        ["The paper†", *(_in_paper(name, "categorical") for name in _NETWORKS)],
        *([_named(own), *(figure(case, own.rstrip("†‡"), "shd", seeds=10) for case in cases)] for own in methods),
    ]


@table
def authors_files() -> Rows:
    files = ("insurance", "alarm", "barley", "linear100_binned")
    return [
        ["", "Insurance", "Alarm", "Barley", "A linear graph of 100 edges, in four bins"],
        ["The authors' runs†", *(_in_paper(name, "categorical") for name in files[:3]), "42.5"],  # from their logs
        *(
            [_named(method), *(figure(f"{file}.*", method.rstrip("†‡"), "shd") for file in files)]
            for method in ("glide_oracle†", "glide", "glide_plus", "glide_plus_sites‡")
        ),
    ]


def as_markdown(rows: Rows) -> str:
    rule = ["---" if not place or text in _COLUMNS_OF_WORDS else "--:" for place, text in enumerate(rows[0])]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], f"|{'|'.join(rule)}|", *lines[1:]])


def filled(page: str) -> str:
    def replaced(match: re.Match[str]) -> str:
        rows = TABLES[match[2]]() if match[2] in TABLES else saved_table(match[2])
        return f"{match[1]}\n{as_markdown(rows)}\n\n{match[3]}"

    return _MARKED.sub(replaced, page)


def stale_pages(root: Path) -> dict[Path, str]:
    """Each page whose tables are not those of the results, with the text that it should have."""
    pages = {page: page.read_text(encoding="utf-8") for page in (root / "README.md", *sorted(root.glob("docs/*.md")))}
    return {page: fresh for page, text in pages.items() if (fresh := filled(text)) != text}
