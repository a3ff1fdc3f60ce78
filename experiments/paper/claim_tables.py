"""The claims with their verdicts, as a table for a reader and as the rows of `claims.csv`."""

from collections.abc import Iterator, Sequence

import numpy as np

from experiments.paper.verdicts import (
    AS_PUBLISHED,
    FAIR_FROM_DATA,
    FAIR_WITH_BLANKETS,
    HOLDS,
    LOGS,
    SOURCES,
    Finding,
    Judged,
    Source,
)
from experiments.render.table import Cell, Table


def _number(value: float) -> str:
    return f"{value:{',.0f' if abs(value) >= 100 or value == round(value) else '.1f' if abs(value) >= 1 else '.2f'}}"


def _cell(judged: Judged, unit: str) -> Cell:
    if judged.value is None or not np.isfinite(judged.value):
        return Cell(judged.verdict)
    has_interval = np.isfinite(judged.low) and judged.high - judged.low > 1e-9
    interval = f" [{_number(judged.low)}, {_number(judged.high)}]" if has_interval else ""
    return Cell(f"{_number(judged.value)}{unit}{interval}: {judged.verdict}", judged.value, judged.verdict == HOLDS)


def claims_table(findings: Sequence[Finding]) -> Table:
    rows = [
        [
            Cell(finding.claim.statement),
            Cell(finding.claim.kind),
            Cell(f"{finding.claim.paper:g}{finding.claim.unit}", finding.claim.paper),
            *(_cell(finding.by_source[source], finding.claim.unit) for source in SOURCES),
            Cell(finding.seeds),
            Cell(finding.remark),
        ]
        for finding in findings
    ]
    header = ["Claim", "Kind", "The paper", *(source.title for source in SOURCES), "Seeds", "Remarks"]
    return Table("claims", "The claims of the paper's text", header, rows, ["In brackets: the 95% interval."])


def claim_rows(findings: Sequence[Finding]) -> Iterator[list[object]]:
    """The header first."""

    def rounded(value: float | None) -> float | None:
        return float(f"{value:.4g}") if value is not None and np.isfinite(value) else None

    def with_verdicts(finding: Finding, *sources: Source) -> list[object]:
        return [
            part
            for source in sources
            for part in (rounded(finding.by_source[source].value), finding.by_source[source].verdict)
        ]

    fair, others, ours = (FAIR_WITH_BLANKETS, FAIR_FROM_DATA), (LOGS, AS_PUBLISHED), SOURCES[1:]
    yield [
        *("item", "claim", "unit", "paper"),
        *(name for source in fair for name in (source.key, f"verdict_{source.key}")),
        *("holds_if_ours_is", "seeds", "remark", "kind"),
        *(name for source in others for name in (source.key, f"verdict_{source.key}")),
        *(f"{source.key}_{end}" for source in ours for end in ("low", "high")),
    ]
    for finding in findings:
        claim, judged = finding.claim, finding.by_source
        yield [
            *(finding.item.name, claim.statement, claim.unit.strip(), claim.paper),
            *with_verdicts(finding, *fair),
            *(claim.rule.value, finding.seeds, finding.remark, claim.kind),
            *with_verdicts(finding, *others),
            *(rounded(end) for source in ours for end in (judged[source].low, judged[source].high)),
        ]
