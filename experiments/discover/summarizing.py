"""`glide-bench summarize`: from one site's table to the file that it can share."""

from pathlib import Path

from experiments.discover.reading import Inputs, read_data
from experiments.output.console import note
from experiments.output.files import write_files
from glide.errors import InputError
from glide.table.summary import summary_of


def write_summary(inputs: Inputs, out: Path, site: str | None) -> None:
    if out.is_dir() or out.resolve() == inputs.files[0].resolve():
        raise InputError(f"--out {out} is a folder or the table itself. Name a new file, such as site.json.")
    data = read_data(inputs)
    if data.table.summaries:
        raise InputError(f"{inputs.files[0]} has no rows to summarize. Give it to discover as it is.")
    if any(column.filled is not None for column in data.table.columns):
        data.notes.append("Each gap is filled from a similar row before the moments are taken. That can add edges.")
    data.describe()
    write_files(out.parent, {out.name: summary_of(data.table, site).to_json()})
    note(
        f"Wrote {out}. It holds no row, but reveals the names, the labels, and every count, mean and covariance. "
        "This is not differential privacy: two summaries that differ in one row give that row away."
    )
