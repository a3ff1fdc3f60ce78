"""Sets our figures beside the paper's claims, and sums up each item. Every verdict is computed from the runs."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from experiments.analysis.frames import TRUTH_MARK
from experiments.config.paper_items import FROM_DATA, GLIDES, WITH_BLANKETS, Item
from experiments.exhibits.notes import count_range
from experiments.paper.claims import CLAIMS, Claim, Kind
from experiments.paper.measuring import Measuring, NotRunError
from experiments.paper.selection import Selection

HOLDS, SMALLER, FAILS, NOT_RUN = "holds", "smaller lead", "does not hold", "not run"
_LEEWAY = 0.2


class Outcome(NamedTuple):
    value: float | None
    verdict: str


@dataclass(frozen=True)
class Finding:
    item: Item
    claim: Claim
    outcomes: dict[str, Outcome]  # for each form of GLIDE. They are equal where the claim is not about GLIDE
    seeds: str
    remark: str


def judge(claim: Claim, value: float) -> str:
    low, high = (1 - _LEEWAY) * claim.paper, (1 + _LEEWAY) * claim.paper
    holds = {
        Kind.LEAD: value >= low,
        Kind.AT_MOST: value <= high,
        Kind.ABOUT: low <= value <= high,
        Kind.FLOOR: value >= claim.paper,
        Kind.CEILING: value <= claim.paper,
    }
    has_a_lead = claim.kind is Kind.LEAD and value > (claim.unit == "×")
    return HOLDS if holds[claim.kind] else SMALLER if has_a_lead else FAILS


def findings_of(selection: Selection) -> list[Finding]:
    findings = []
    for claim in CLAIMS.get(selection.item.name, []):
        outcomes, seeds, remarks = dict.fromkeys(GLIDES, Outcome(None, NOT_RUN)), set[int](), set[str]()
        # Runs with other parameters than the paper's say nothing of its claims.
        changed = selection.changed_settings.keys() if selection.has_results else set()
        remarks |= {"The runs have other settings than the paper's."} if changed else set()
        checkable = [glide for glide in GLIDES if changed <= set(GLIDES) - {glide}]
        for glide in checkable if selection.has_results else ():
            with suppress(NotRunError):
                value = float(claim.measure(measuring := Measuring(selection, glide))) + 0.0  # never -0
                outcomes[glide] = Outcome(value, judge(claim, value))
                seeds, remarks = seeds | measuring.seeds, remarks | measuring.remarks
        remark = " ".join(filter(None, [claim.remark, *sorted(remarks)]))
        findings.append(Finding(selection.item, claim, outcomes, count_range(seeds) if seeds else "", remark))
    return findings


def claims_that_hold(findings: list[Finding], glide: str) -> str:
    """Such as "3 of 7", among those that could be checked."""
    verdicts = [finding.outcomes[glide].verdict for finding in findings if finding.outcomes[glide].verdict != NOT_RUN]
    return f"{verdicts.count(HOLDS)} of {len(verdicts)}" if verdicts else ""


def cases_won(selection: Selection, glide: str, metric: str) -> str:
    """Such as "3 of 10": those on which no baseline is better, among the cases that have all the item's baselines."""
    measuring, outcomes = Measuring(selection, glide), []
    for number, part in enumerate(selection.item.parts if selection.has_results and not selection.study else ()):
        for case in selection.series[part].cases if part in selection.series and measuring.baselines(number) else ():
            with suppress(NotRunError):
                outcomes.append(measuring.wins(case, metric, measuring.baselines(number)))
    return f"{sum(outcomes)} of {len(outcomes)}" if outcomes else ""


def verdict_on(selection: Selection, findings: list[Finding]) -> list[str]:
    """In sentences."""
    if not findings:
        return ["This item explains the method, and claims no result."]
    if not any(outcome.verdict != NOT_RUN for finding in findings for outcome in finding.outcomes.values()):
        sentences = [
            "The text's figures cannot be checked, since they need runs on all the paper's own cases and settings."
        ]
    elif all(len(set(finding.outcomes.values())) == 1 for finding in findings):
        sentences = [f"Of the figures in the paper's text, {claims_that_hold(findings, FROM_DATA)} hold."]
    else:
        given, alone = (claims_that_hold(findings, glide) or "none" for glide in (WITH_BLANKETS, FROM_DATA))
        sentences = [
            f"Of the figures in the paper's text, {given} hold with the true blankets{TRUTH_MARK}, and {alone} from "
            "data alone."
        ]
    for glide, form in ((WITH_BLANKETS, f"With the true blankets{TRUTH_MARK}"), (FROM_DATA, "From data alone")):
        if won := cases_won(selection, glide, "shd"):
            fairly = cases_won(selection, glide, "cpdag_shd")
            sentences.append(f"{form}, no baseline beats GLIDE in {won} cases by SHD, and in {fairly} by CPDAG SHD.")
    return sentences
