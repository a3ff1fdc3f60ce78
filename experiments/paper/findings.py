"""`findings.md`: what reproduces, what does not, why, and what is left open. Each figure in it comes from the runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from datagen.spec import DataSpec
from experiments.analysis.departures import GLIDE, STEPS
from experiments.analysis.published import authors_value, logged
from experiments.config.case_names import mechanism_title
from experiments.config.paper_items import Setting
from experiments.exhibits.departures import Standings, case_title
from experiments.exhibits.notes import count_range, mark_notes
from experiments.paper.claims import ACCURACY, OTHER, SPEED
from experiments.paper.selection import Selection
from experiments.paper.verdicts import AS_PUBLISHED, FAIR_FROM_DATA, LEEWAY, LOGS, SOURCES, Finding, cases_won, tally
from experiments.render.document import Passage
from experiments.render.table import Cell, Table

TITLE = "The GLIDE paper, reproduced"
_HEADLINE = DataSpec("er", "linear", 500, 1000)
_INTRODUCTION = (
    "We asked two questions of Causal Graph Learning via Distributional Invariance of Cause-Effect Relationship "
    "(Nguyen, Nguyen, Truong, Hoang and Sugiyama, TMLR 2026). Can its numbers be had again, with the settings of the "
    "authors' public code? And do its conclusions hold in a fair setting? In that code GLIDE is given each node's true "
    "Markov blanket, NOTEARS loses its negative weights, GIES has plain BIC, and SCORE and DAS see 500 rows. In the "
    "fair setting the baselines have their usual strength. An error is an extra, missing or reversed edge (SHD)."
)


class _Repeated(NamedTuple):
    """The errors of one method on one case, as published."""

    method: str
    case: DataSpec
    ours: float
    theirs: float
    their_seconds: float | None

    @property
    def is_near(self) -> bool:
        return abs(self.ours - self.theirs) <= LEEWAY * self.theirs

    def __str__(self) -> str:
        gap = f"{abs(self.ours / self.theirs - 1):.0%} {'more' if self.ours > self.theirs else 'fewer'}"
        return f"{self.method} makes {self.ours:,.0f} errors where the authors logged {self.theirs:,.0f} ({gap})"


def passages_of(
    selections: Sequence[Selection], findings: Sequence[Finding], standings: Standings, source: str
) -> list[Passage]:
    """`source` says in words where the runs are from."""
    repeated = list(
        {(entry.method, entry.case): entry for selection in selections for entry in _repeats(selection)}.values()
    )
    passages = [
        Passage("", [_INTRODUCTION, f"Every figure below is computed from {source}."]),
        _numbers(repeated),
        _conclusions(selections, findings),
        Passage("Why", list(_reasons(standings))),
        Passage("In the authors' favour", list(_credit(repeated, standings))),
        Passage("What we could not explain", list(_unexplained(repeated))),
        Passage("What we did not run", list(_not_run(selections, findings))),
    ]
    return [passage for passage in passages if passage.paragraphs]


def _repeats(selection: Selection) -> Iterator[_Repeated]:
    selection = selection.other(setting=Setting.PUBLISHED)
    if selection.item.parts and not selection.study and selection.has_results and not selection.changed_settings:
        for row in selection.summary.itertuples():
            theirs = authors_value(row.case, row.method, {}, "shd")
            if theirs and row.seeds and not row.changed and not selection.item.on_users_file:
                seconds = logged(row.case, row.method, "seconds")
                yield _Repeated(row.name_shown.partition(" (")[0], row.case, row.shd, theirs, seconds)


def _groups(repeated: Sequence[_Repeated]) -> dict[tuple[str, str], list[_Repeated]]:
    """By method and kind of data."""
    groups = defaultdict(list)
    for entry in repeated:
        groups[entry.method, entry.case.mechanism].append(entry)
    return groups


def _ratio(entries: Sequence[_Repeated]) -> float:
    return float(np.median([entry.ours / entry.theirs for entry in entries]))


def _numbers(repeated: Sequence[_Repeated]) -> Passage:
    heading, groups = "Can the published numbers be had again?", _groups(repeated)
    if not repeated:
        return Passage(heading, [])
    text = "With the authors' settings, our mean errors are within a fifth of theirs in "
    of_glide = [entry.is_near for entry in repeated if entry.method == GLIDE]
    of_others = [entry.is_near for entry in repeated if entry.method != GLIDE]
    text += f"{sum(of_glide)} of {len(of_glide)} cases for GLIDE, "
    text += f"and in {sum(of_others)} of {len(of_others)} for the baselines."
    if headline := [str(entry) for entry in repeated if entry.case == _HEADLINE and entry.method in (GLIDE, "NOTEARS")]:
        text += f" On linear Erdős-Rényi graphs of 500 nodes and 1,000 edges, {', and '.join(headline)}."
    mechanisms = list(dict.fromkeys(sorted((entry.case.mechanism for entry in repeated), key="categorical".__eq__)))

    def cell(entries: Sequence[_Repeated]) -> Cell:
        near = sum(entry.is_near for entry in entries)
        return Cell(f"{_ratio(entries):.2f} ({near}/{len(entries)})", _ratio(entries)) if entries else Cell("")

    methods = sorted({entry.method for entry in repeated}, key=lambda method: (method != GLIDE, method))
    rows = [[Cell(method), *(cell(groups.get((method, kind), [])) for kind in mechanisms)] for method in methods]
    notes = ["The median over the cases. In brackets: the cases within a fifth, out of all that the authors logged."]
    header = ["Method", *(mechanism_title(kind).capitalize() for kind in mechanisms)]
    return Passage(
        heading, [text], Table("agreement", "Our errors over the authors', as published", header, rows, notes)
    )


def _conclusions(selections: Sequence[Selection], findings: Sequence[Finding]) -> Passage:
    heading, rows = "Do the conclusions hold?", []
    totals = {source: tally(findings, source, ACCURACY) for source in SOURCES}
    if not any(totals.values()):
        return Passage(heading, [])
    for selection in selections:
        of_item = [finding for finding in findings if finding.item == selection.item]
        if any(counts := [tally(of_item, source, ACCURACY) for source in SOURCES]):
            rows.append([Cell(selection.item.name_in_text), *(Cell(count or "not judged") for count in counts)])
    kinds = Counter(finding.claim.kind for finding in findings)
    where = (
        "by the authors' own logs",
        "in our runs as published",
        "in the fair setting with the true blankets",
        "in the fair setting from data alone",
    )
    counted = [
        f"{totals[source].replace(', ', ' (')}{')' if ',' in totals[source] else ''} {words}"
        for source, words in zip(SOURCES, where, strict=True)
        if totals[source]
    ]
    paragraphs = [
        f"The text makes {kinds[ACCURACY]} claims of accuracy. Of those that can be judged, "
        f"these hold: {'; '.join(counted)}."
    ]
    won = [
        f"in {selection.item.title}, {counts[0]} by the authors' logs, {counts[1]} as published, and {counts[2]} in "
        "the fair setting from data alone"
        for selection in selections
        if selection.item.name.startswith("figure") or selection.item.name == "table2"
        if all(counts := [cases_won(selection, source, "shd") for source in (LOGS, AS_PUBLISHED, FAIR_FROM_DATA)])
    ]
    if won:
        paragraphs.append(f"GLIDE has the fewest errors of all methods in these cases: {'; '.join(won)}.")
    if kinds[SPEED]:
        paragraphs.append(
            f"The {kinds[SPEED]} claims of speed are not judged, since we time other implementations on other hardware."
        )
    if others := tally(findings, AS_PUBLISHED, OTHER):
        paragraphs[-1] += f" The other claims are mostly about the true graphs, and those that hold are {others}."
    notes = ["A claim is undecided if its 95% interval reaches to both sides of its bound.", *mark_notes(["†"])]
    header = ["Item", *(source.title for source in SOURCES)]
    return Passage(heading, paragraphs, Table("verdicts", "The claims of accuracy that hold", header, rows, notes))


def _largest(standings: Standings) -> list[DataSpec]:
    return [case for case in standings if case.size == max(other.size for other in standings)]


def _reasons(standings: Standings) -> Iterator[str]:
    def place(lead: float, best: str) -> str:
        return f"{abs(lead):,.0f} errors {'ahead of' if lead > 0 else 'behind'} the best baseline, {best}"

    for case in _largest(standings):
        first, *later = standings[case]
        changes = [
            f"{standing.change.mean:+,.0f} when {standing.step.in_a_sentence}"
            for standing in later
            if standing.change and abs(standing.change.mean) > standing.change.interval
        ]
        text = f"{case_title(case)}. As published, GLIDE is {place(first.lead.mean, first.best)}."
        if changes:
            text += f" Step by step, its lead clearly changes by {'; by '.join(changes)}."
        if len(later) == len(STEPS) - 1:
            text += f" It ends {place(later[-1].lead.mean, later[-1].best)}."
        yield text


def _credit(repeated: Sequence[_Repeated], standings: Standings) -> Iterator[str]:
    text = "The authors published their code and their logs, without which none of this could have been checked."
    for case in (case for case in _largest(standings) if len(standings[case]) == len(STEPS)):
        published, *_, raw, scaled, _ = (standing.errors for standing in standings[case])
        if (
            case.mechanism == "linear"
            and {"NOTEARS"} <= raw.keys() & scaled.keys()
            and scaled["NOTEARS"] > raw["NOTEARS"]
        ):
            text += (
                " Their generator lets the variance grow along the causal order, which helps NOTEARS. With "
                f"standardised columns ({case_title(case).lower()}), NOTEARS goes from {raw['NOTEARS']:,.0f} errors to "
                f"{scaled['NOTEARS']:,.0f}, and GLIDE from {raw[GLIDE]:,.0f} to {scaled[GLIDE]:,.0f}."
            )
            if raw[GLIDE] < published[GLIDE]:
                text += (
                    " The method is also better than its published settings show. With ours and from data alone it "
                    f"makes {raw[GLIDE]:,.0f} errors there, against {published[GLIDE]:,.0f} with theirs and the "
                    "true blankets."
                )
    yield text


def _unexplained(repeated: Sequence[_Repeated]) -> Iterator[str]:
    far = {key: entries for key, entries in _groups(repeated).items() if abs(_ratio(entries) - 1) > LEEWAY}
    if far:
        listed = ", ".join(f"{method} on {mechanism_title(kind)} data" for method, kind in sorted(far))
        text = f"These typically differ from the logs by more than a fifth, and we do not know why: {listed}."
        largest = [entry for entries in far.values() for entry in entries]
        largest = [entry for entry in largest if replace(entry.case, mechanism="linear") == _HEADLINE]
        for kind in sorted({entry.case.mechanism for entry in largest}):
            on_kind = (entry for entry in largest if entry.case.mechanism == kind)
            worst = max(on_kind, key=lambda entry: abs(np.log(max(entry.ours, 1) / entry.theirs)))
            text += f" On {mechanism_title(kind)} graphs of 500 nodes and 1,000 edges, {worst}."
        yield text + " The paper does not say which non-linear mechanism it drew, and each of our seeds is a new graph."
        yield from _shorter_runs(repeated)


def _shorter_runs(repeated: Sequence[_Repeated]) -> Iterator[str]:
    """A logged run that took far less time on twice the edges, and did far worse than ours, may have ended early."""
    by_case = {(entry.method, entry.case): entry for entry in repeated if entry.their_seconds}
    for (method, case), dense in by_case.items():
        sparse = by_case.get((method, replace(case, edges=case.nodes)))
        if sparse and replace(case, mechanism="linear") == _HEADLINE and 2 * dense.ours < dense.theirs:
            minutes = [(entry.their_seconds or 0) / 60 for entry in (dense, sparse)]
            if 2 * minutes[0] < minutes[1]:
                yield (
                    f"The logs give one lead. On {mechanism_title(case.mechanism)} graphs with 1,000 edges, {dense}. "
                    f"Those runs of theirs took {minutes[0]:.0f} minutes, although the runs with 500 edges took "
                    f"{minutes[1]:.0f}, and there {sparse}. So the runs on the denser graphs may have ended early or "
                    "had other settings. The logs do not say which."
                )


def _timeouts(selections: Sequence[Selection]) -> list[str]:
    cases = defaultdict(set)
    for selection in (selection for selection in selections if selection.series and not selection.study):
        for row in selection.summary.dropna(subset="timed_out_at").itertuples():
            cases[row.name_shown, selection.item.name_in_text].add(row.case)
    return [
        f"{method} on {len(own)} {'case' if len(own) == 1 else 'cases'} of {item}"
        for (method, item), own in cases.items()
    ]


def _not_run(selections: Sequence[Selection], findings: Sequence[Finding]) -> Iterator[str]:
    shown = [
        selection.other(setting=setting) for selection in selections if selection.item.parts for setting in Setting
    ]
    incomplete = dict.fromkeys(
        selection.item.name_in_text for selection in shown if selection.missing or selection.stand_ins
    )
    judged = [finding for finding in findings if finding.claim.kind != SPEED]
    seeds = [count for finding in judged for source in SOURCES[1:] for count in finding.by_source[source].seeds]
    text = "The paper had 10 runs of each case, 48 hours for a fit, 64 cores and a GPU."
    if seeds:
        text += f" These results have {count_range(seeds)} seeds, the same for all methods on a case."
    if timeouts := _timeouts(shown):
        text += (
            f" These methods passed their time limit on some seed: {'; '.join(timeouts)}. Where a baseline never "
            "ended, it counts as behind GLIDE, although it might be ahead with more time."
        )
    if incomplete:
        text += f" Runs are missing, in one setting or both, for: {', '.join(incomplete)}."
    if any(selection.item.on_users_file for selection in shown):
        has_it = any(selection.item.on_users_file and selection.has_the_papers_data for selection in shown)
        text += " The Sachs measurements are " + (
            "the paper's, but scored against 17 true edges, and the authors' code has 16."
            if has_it
            else "from another file than the paper's, so their claims are not judged."
        )
    yield text
