"""Sets our figures beside the paper's claims. Every verdict is computed from the runs, and from their intervals."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from experiments.analysis.estimates import jackknife_interval
from experiments.config.paper_items import FROM_DATA, WITH_BLANKETS, Item, Setting
from experiments.exhibits.notes import count_range
from experiments.paper.claims import CLAIMS, SPEED, Claim, Rule
from experiments.paper.measuring import AuthorsValues, Count, Measuring, NotRunError
from experiments.paper.selection import Selection

HOLDS, SMALLER, FAILS, UNDECIDED = "holds", "smaller lead", "does not hold", "undecided"
NOT_COMPARABLE, NOT_RUN = "not comparable", "not run"
LEEWAY = 0.2


class Source(NamedTuple):
    """Where a figure comes from."""

    key: str  # of its columns in claims.csv
    title: str
    setting: Setting | None = None  # None for the authors' own values
    glide: str = WITH_BLANKETS


LOGS, AS_PUBLISHED, FAIR_WITH_BLANKETS, FAIR_FROM_DATA = SOURCES = (
    Source("authors_logs", "The authors' logs"),
    Source("as_published", "As published", Setting.PUBLISHED),
    Source("true_blankets", "Fair, true blankets†", Setting.FAIR),
    Source("data_alone", "Fair, data alone", Setting.FAIR, FROM_DATA),
)


class Judged(NamedTuple):
    verdict: str
    value: float | None = None
    low: float = -np.inf  # of the 95% interval, which one seed does not give
    high: float = np.inf
    seeds: tuple[int, ...] = ()  # how many each case had
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Finding:
    item: Item
    claim: Claim
    by_source: dict[Source, Judged]

    @property
    def seeds(self) -> str:
        counts = [count for judged in self.by_source.values() for count in judged.seeds]
        return count_range(counts) if counts else ""

    @property
    def remark(self) -> str:
        remarks = (text for judged in self.by_source.values() for text in judged.remarks)
        return " ".join(filter(None, dict.fromkeys([self.claim.remark, *remarks])))


def _side(claim: Claim, value: float) -> int:
    """0 where the claim holds, -1 below that range and 1 above it."""
    paper, (low, high) = claim.paper, ((1 + sign * LEEWAY) * claim.paper for sign in (-1, 1))
    is_too_low = {
        Rule.LEAD: value < low,
        Rule.ABOUT: value < low,
        Rule.FLOOR: value < paper,
        Rule.ABOVE: value <= paper,
    }
    is_too_high = {
        Rule.AT_MOST: value > high,
        Rule.ABOUT: value > high,
        Rule.CEILING: value > paper,
        Rule.BELOW: value >= paper,
    }
    return int(is_too_high.get(claim.rule, False)) - int(is_too_low.get(claim.rule, False))


def judge(claim: Claim, low: float, high: float) -> str:
    """A verdict needs the whole interval on one side."""
    if claim.kind == SPEED:
        return NOT_COMPARABLE
    if (side := _side(claim, low)) != _side(claim, high):
        return UNDECIDED
    has_a_lead = claim.rule is Rule.LEAD and low > (1 if claim.unit == "×" else 0)
    return HOLDS if not side else SMALLER if has_a_lead else FAILS


def measuring_of(selection: Selection, source: Source, without_seed: int | None = None) -> Measuring:
    if source.setting is None:
        return AuthorsValues(selection)
    return Measuring(selection.other(setting=source.setting), source.glide, without_seed)


def _interval(claim: Claim, selection: Selection, source: Source, value: float, seeds: set[int]) -> tuple[float, float]:
    """By the jackknife over the seeds, which for a plain mean gives Student's interval."""
    if source is LOGS:
        return value, value
    try:
        others = [claim.measure(measuring_of(selection, source, seed)) for seed in seeds]
    except NotRunError:  # a case has one seed
        return -np.inf, np.inf
    half = jackknife_interval(np.array(others, dtype=float))
    return (value - half, value + half) if np.isfinite([value, half]).all() else (-np.inf, np.inf)


def _judged(claim: Claim, selection: Selection, source: Source) -> Judged:
    measuring = measuring_of(selection, source)
    selection = measuring.selection
    if source is not LOGS and not selection.has_results:
        return Judged(NOT_RUN)
    if source is not LOGS and selection.changed_settings.keys() - ({WITH_BLANKETS, FROM_DATA} - {source.glide}):
        return Judged(NOT_RUN, remarks=("The runs have other settings than the paper's.",))
    try:
        measured = claim.measure(measuring)
    except NotRunError:
        return Judged("" if source is LOGS else NOT_RUN)
    if isinstance(measured, Count):
        value, low, high = map(float, measured)
    else:
        value = float(measured) + 0.0  # never -0
        low, high = _interval(claim, selection, source, value, set[int]().union(*measuring.seeds))
    obstacles = [f"{name} stands in for runs that are missing." for name in sorted(measuring.stand_ins)]
    if source is not LOGS and not selection.has_the_papers_data:
        obstacles.append("Our file is not the paper's.")
    verdict = NOT_COMPARABLE if obstacles else judge(claim, low, high)
    return Judged(verdict, value, low, high, tuple(map(len, measuring.seeds)), tuple(obstacles))


def findings_of(selection: Selection) -> list[Finding]:
    """They are the same in either setting, since each has the figures of both."""
    return [
        Finding(selection.item, claim, {source: _judged(claim, selection, source) for source in SOURCES})
        for claim in CLAIMS.get(selection.item.name, [])
    ]


def tally(findings: Iterable[Finding], source: Source, kind: str) -> str:
    """Such as "3 of 7, 2 undecided", among the claims of that kind that could be judged."""
    verdicts = Counter(finding.by_source[source].verdict for finding in findings if finding.claim.kind == kind)
    if not (judged := sum(verdicts[verdict] for verdict in (HOLDS, SMALLER, FAILS, UNDECIDED))):
        return ""
    return f"{verdicts[HOLDS]} of {judged}" + (f", {verdicts[UNDECIDED]} undecided" if verdicts[UNDECIDED] else "")


def cases_won(selection: Selection, source: Source, metric: str) -> str:
    """Such as "3 of 10": the paper's cases in which no method of the item has a lower mean than GLIDE."""
    measuring, parts = measuring_of(selection, source), range(len(selection.item.parts))
    if parts and not selection.study and measuring.baselines(0) and (source is LOGS or measuring.selection.has_results):
        with suppress(NotRunError):
            won = measuring.wins(parts, metric).value
            if not measuring.stand_ins:
                return f"{won} of {sum(len(measuring.cases(part)) for part in parts)}"
    return ""
