"""`report A B --out C`: C gets the runs, plans, sources and commands of A and B, and is a results folder like them."""

import shutil
from collections.abc import Collection, Sequence
from pathlib import Path

from experiments.config.primary import RESULTS, SAVED, saved_commands
from experiments.output.console import note
from experiments.output.files import write_files
from experiments.store.counting import counted
from experiments.store.folder import Store
from experiments.store.metric_values import values_in, write_values
from experiments.store.reading import plans_of, records_of
from experiments.store.record import GRAPH_FIELDS
from experiments.store.saved_commands import read_command, save_as_latest, write_command
from experiments.store.snapshot import note_on_copied_tables


def merge_into(out: Path, folders: Sequence[Path], experiments: Collection[str] = ()) -> None:
    """Of all experiments, unless some are named. A run that `out` has with as good an outcome stays as it is."""
    store, others = Store(out), [folder for folder in folders if folder.resolve() != out.resolve()]
    own_folders = [folder for folder in others if not Store(folder).is_reference]
    if all(Store(folder).is_reference for folder in folders):
        return  # every installation has those

    held = store.records([], GRAPH_FIELDS)
    offered = [record for _, record in records_of(folders, []) if not experiments or record.experiment in experiments]
    stay = set(map(id, held))
    for record in counted([*held, *offered]):
        if id(record) not in stay:
            store.write(record)
    for experiment, plan in plans_of([*folders, out], []).items():
        if not experiments or experiment in experiments:
            store.write_plan(experiment, plan)
    for values in values_in([*folders, out], []).values():
        write_values(out, values)
    for folder in own_folders:
        _copy_sources(folder, out)
    for text in note_on_copied_tables(out):
        note(text)
    if commands := [name for folder in (out, *own_folders) for name in _copy_commands(folder, out)]:
        save_as_latest(out, list(dict.fromkeys(commands)))


def _copy_sources(folder: Path, out: Path) -> None:
    """Their folders are named for their content, so those of two results never clash."""
    originals = {
        name: path
        for path in sorted(folder.glob("sources/**/*"))
        if path.is_file() and path.resolve().is_relative_to(folder.resolve()) and "__pycache__" not in path.parts
        if not (out / (name := path.relative_to(folder).as_posix())).exists()
    }
    write_files(out, {name: path.read_bytes() for name, path in originals.items()})
    for name, path in originals.items():
        shutil.copymode(path, out / name)


def _copy_commands(folder: Path, out: Path) -> list[str]:
    """Returns the names of the folder's latest."""
    configs = sorted((folder / SAVED).glob("*/config.yaml"))
    for config in configs if folder != out else ():
        content, overrides = read_command(config.parent)
        # The config of an earlier release has the absolute path of its folder.
        write_command(out, config.parent.relative_to(folder).as_posix(), content | {"out": RESULTS}, overrides)
    latest = folder / SAVED / "config.yaml"
    listed = [path.parent.name for path in saved_commands(latest) if path != latest] if latest.is_file() else []
    return listed or [config.parent.name for config in configs[-1:]]
