"""The notes below tables and figures, and the words for outcomes and counts in their cells."""

from collections import defaultdict
from collections.abc import Iterable

from experiments.analysis.frames import COUNT_MARK, SITES_MARK, TARGETS_MARK, TRUTH_MARK
from experiments.analysis.paired_tests import CaseResults
from experiments.analysis.timing import usual_hardware
from experiments.config.vocabulary import METRICS

MARK_NOTES = {
    TRUTH_MARK: f"{TRUTH_MARK} Given the true Markov blankets.",
    SITES_MARK: f"{SITES_MARK} Given the site of each row.",
    TARGETS_MARK: f"{TARGETS_MARK} Given the site of each row and the targets of each site.",
    COUNT_MARK: f"{COUNT_MARK} Given the number of true edges.",
}
PUBLISHED_NOTE = "[x] The paper's figure."


def mark_notes(labels: Iterable[str]) -> list[str]:
    """What the marks in these labels mean."""
    text = "".join(labels)
    return [note for mark, note in MARK_NOTES.items() if mark in text]


def outcome(status: str) -> str:
    """From "3 timeout" to "timeout"; several kinds keep their counts."""
    return (status if "," in status else status.lstrip("0123456789 ")).replace("_", " ")


def count_range(counts: Iterable[int]) -> str:
    """Such as "3" or "1 to 3". Cases without a result do not count."""
    found = [count for count in counts if count] or [0]
    return str(min(found)) if min(found) == max(found) else f"{min(found)} to {max(found)}"


def hardware_notes(columns: list[CaseResults]) -> list[str]:
    """For times and memory: on what they were measured, and which methods had anything else."""
    rows = [row for results in columns if METRICS[results.metric].is_cost for row in results.rows if row.hardware]
    usual, others = usual_hardware(row.hardware for row in rows), defaultdict(list)
    for row in (row for row in rows if row.hardware != usual):
        others[row.hardware].append(row.label)
    notes = [f"Timed on {usual}."] if rows else []
    notes += [
        f"Some or all cases on {hardware}: {', '.join(dict.fromkeys(labels))}." for hardware, labels in others.items()
    ]
    return notes + (["No time or memory is bold on a case where the hardware differs."] if others else [])


def comparison_notes(columns: list[CaseResults]) -> list[str]:
    notes = hardware_notes(columns)
    if any(results.one_table for results in columns):
        notes.append("Where all seeds repeat one table, an interval shows only the method's own randomness.")
    if any(results.best is None and results.leader_among(results.rivals) for results in columns):
        notes.append("Nothing is bold where the leading methods share no seed, since they cannot be compared.")
    return notes
