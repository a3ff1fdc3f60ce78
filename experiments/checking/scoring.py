"""`glide-bench score`: two graphs from files or records, or the two graphs of one record."""

from dataclasses import dataclass
from pathlib import Path

from experiments.store.folder import read_record
from experiments.store.graphs import graphs_of, score_record
from experiments.store.record import DamagedError, Record
from glide.errors import InputError
from glide.files.graphs import read_graph
from glide.files.named_graph import NamedGraph
from glide.files.thresholds import Reading
from glide.graph import Graph
from glide.metrics.evaluation import Mends, check_threshold, matched, scores_of
from glide.metrics.table import Value
from glide.metrics.truth import Truth


@dataclass(frozen=True)
class ScoreOptions:
    encoding: str | None = None
    transpose: bool = False
    threshold: float | None = None
    shift: int = 0
    hidden: tuple[str, ...] = ()

    @property
    def mends(self) -> Mends:
        turning = "leave out --transpose for the usual way" if self.transpose else "--transpose reads it so"
        return Mends(turning, "leave out --shift" if self.shift else "--shift={} mends it", "name them with --hidden")


def score_files(true_path: Path, found_path: Path | None, options: ScoreOptions) -> dict[str, Value]:
    """A record alone is scored as the harness scored it."""
    check_threshold("--threshold", options.threshold)
    if found_path is not None:
        return scores_of(*read_graphs(true_path, found_path, options), str(found_path), options.mends)
    if (record := _record_in(true_path)) is None or options != ScoreOptions(options.encoding):
        raise InputError(f"Give the found graph after {true_path}. Only a run's record is scored alone, as it is.")
    return score_record(record)


def read_graphs(true_path: Path, found_path: Path, options: ScoreOptions) -> tuple[Truth, Graph]:
    """A pair listed both ways in the found graph is one undirected edge."""
    readings = (
        Reading(str(true_path), encoding=options.encoding),
        Reading(str(found_path), None, options.threshold, "--threshold ", options.encoding),
    )
    stated, guessed = (_read(path, readings[side], side) for side, path in enumerate((true_path, found_path)))
    guessed = guessed.turned() if options.transpose else guessed
    guessed = guessed.shifted(options.shift) if options.shift else guessed
    return matched(stated, guessed, readings, options.mends, options.hidden)


def _read(path: Path, reading: Reading, side: int) -> NamedGraph:
    """Of a record, side 0 is the true graph and side 1 the found one."""
    if not path.is_file() or (record := _record_in(path)) is None:
        return read_graph(path, reading)
    if reading.threshold is not None:
        raise InputError(f"{path} is a record, whose edges are settled. Set the method's threshold, and run it again.")
    return NamedGraph.of_graph(graphs_of(record)[side])


def _record_in(path: Path) -> Record | None:
    with path.open("rb") as file:
        if not file.read(40).startswith(b'{"format_version"') or b'"checksum"' not in file.read():
            return None
    try:
        record = read_record(path, under_its_key=False)
    except DamagedError:
        raise InputError(f"{path} is a damaged record. Repeat its run to replace it.") from None
    if record.found is None:
        why = "was stored without them" if record.status == "ok" else f"ended as {record.status}"
        raise InputError(f"{path} has no graphs, since its run {why}. Choose another record.")
    return record
