"""Colleagues' finished folders, as further newcomers. Only their records are read, and none of their code is run."""

from collections.abc import Sequence
from pathlib import Path

from experiments.board.suite import Suite
from experiments.config.case_names import case_text
from experiments.config.tuning import SUITE
from experiments.store.counting import counted
from experiments.store.folder import Store
from experiments.store.record import Record
from glide.errors import InputError


def read_entries(folders: Sequence[str], suite: Suite) -> list[list[Record]]:
    """Of each folder, the latest runs of its methods on the cases of this board."""
    return [_read_entry(Path(folder).expanduser(), suite) for folder in dict.fromkeys(folders)]


def _read_entry(folder: Path, suite: Suite) -> list[Record]:
    def refusal(cause: str, mend: str = "Have it made again with `glide-bench rank METHOD`.") -> InputError:
        return InputError(f"The entry {folder} {cause}. {mend}")

    if not folder.is_dir() or Store(folder).is_reference:
        raise refusal("is not a folder of runs", "Name the `out` of a `glide-bench rank METHOD`.")
    stored = Store(folder).records(damaged := list[Path]())
    if damaged:
        raise refusal(f"has a damaged file, {damaged[0].name}")
    if not (records := counted((record for record in stored if record.experiment == SUITE), every_version=False)):
        raise refusal("has no run on the suite")
    for record in records:
        name = record.method.name
        if record.data not in suite.all_cases:
            raise refusal(f"has {name} on {case_text(record.data)}, which is not a case of the suite")
        if record.status != "skipped" and record.limits.seconds != suite.time_limit:
            limit = f"a limit of {record.limits.seconds:g} s" if record.limits.seconds else "no time limit"
            raise refusal(f"gave {name} {limit}, and the rivals had {suite.time_limit:g} s")
        if (record.threads or 1) > 1:
            raise refusal(f"gave {name} {record.threads} threads, and the rivals had one")
        if record.tuning and record.tuning.seeds > suite.tuning_seeds:
            raise refusal(f"tuned {name} on {record.tuning.seeds} seeds, and the rivals had {suite.tuning_seeds}")
        if record.method.true_blankets:
            raise refusal(f"has {name}, which was given more than the table", "Such a method does not compete.")
    records = [record for record in records if record.data in suite.tracks]
    if case := suite.first_difference(records):
        raise refusal(f"had another table of {case} than the rivals")
    if not any(suite.is_a_whole_track_in(records, name) for name in {record.method.name for record in records}):
        raise refusal("has no method with all test runs of one of these tracks", "Its `rank` command carries on.")
    return records
