"""Which of several stored records counts. Sweeps, reports, the paper and the board all ask here."""

from collections.abc import Iterable
from typing import get_args

from experiments.store.record import Record, Status

_RANK_OF_STATUS = {status: rank for rank, status in enumerate(get_args(Status))}


def counted(records: Iterable[Record], per_experiment: bool = True, every_version: bool = True) -> list[Record]:
    """One record for each run: that with the best outcome, and of equals the first.

    Records are read folder by folder, and within a folder the latest first. So the folder that was named first wins.

    With `per_experiment`, a run counts once in each experiment that holds it, and otherwise once in all.
    Without `every_version`, a method counts on each case only in the version that was tried there last.
    """
    best: dict[tuple[str, str], Record] = {}
    for record in records:
        run = record.experiment if per_experiment else "", record.key
        if run not in best or _RANK_OF_STATUS[record.status] < _RANK_OF_STATUS[best[run].status]:
            best[run] = record
    if every_version:
        return list(best.values())
    attempts = [
        ((experiment, record.data, record.method.name, repr(sorted(record.method.parameters.items()))), record)
        for (experiment, _), record in best.items()
    ]
    newest = {setting: record.method.version for setting, record in sorted(attempts, key=lambda pair: pair[1].finished)}
    return [record for setting, record in attempts if record.method.version == newest[setting]]
