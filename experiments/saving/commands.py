"""Each command's config in `OUT/.hydra`, from which `--config-name config` runs it again wherever OUT has moved to."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import yaml

from datagen.sources import source_of
from datagen.spec import DataSpec
from experiments.config.loading import RESULTS, SAVED, Experiment, content_of
from experiments.config.own_methods import anchored, is_own, relocated
from experiments.config.schema import Config
from experiments.files.atomic import write_atomically
from experiments.plan import Run
from experiments.saving.snapshot import Snapshot
from experiments.store import REFERENCE


def save_command(
    named: Experiment, experiments: Sequence[Experiment], runs: Sequence[Run], arguments: Sequence[str], out: Path
) -> str:
    """Into a folder of its own, whose name is returned."""
    snapshot = Snapshot(out)
    snapshot.add_methods(run.method for run in runs)
    snapshot.add_tables(run.data for run in runs if named.config.copy_tables)
    config_dir = snapshot.add_config(named.config.config_dir)
    name = f"{datetime.now(UTC):%Y-%m-%d_%H-%M-%S_%f}"
    write_yaml(out / SAVED / name / "config.yaml", _saved_config(named, experiments, snapshot, config_dir))
    write_yaml(out / SAVED / name / "overrides.yaml", list(arguments))
    return name


def save_as_latest(out: Path, names: Sequence[str]) -> None:
    """The last of these commands goes where Hydra puts a config, and lists them all if there are several."""
    config, overrides = (
        yaml.safe_load((out / SAVED / names[-1] / f"{own}.yaml").read_bytes()) for own in ("config", "overrides")
    )
    write_yaml(out / SAVED / "config.yaml", ({"commands": list(names)} if len(names) > 1 else {}) | config)
    write_yaml(out / SAVED / "overrides.yaml", overrides)


def write_yaml(path: Path, content: Any) -> None:
    write_atomically(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None))


def _saved_config(
    named: Experiment, experiments: Sequence[Experiment], snapshot: Snapshot, config_dir: Path | None
) -> dict[str, Any]:
    def inside(path: Path) -> str:
        return f"{RESULTS}/{path.relative_to(snapshot.out).as_posix()}"

    places = {file: inside(copy) for file, copy in snapshot.copies.items()}
    content = {key: value for key, value in content_of(named, True).items() if key in Config.__dataclass_fields__}
    # The runs of another folder have been copied, and the folder may not be there next time.
    reuse = [name for name in content["reuse"] if name == REFERENCE]
    content |= {"out": RESULTS, "config_dir": config_dir and inside(config_dir), "reuse": reuse}
    included = {name: own for one in experiments for name, own in one.config.method.items() if is_own(own)}
    methods = included | content["method"]
    content["method"] = {name: relocated(anchored(entries, Path()), places) for name, entries in methods.items()}
    for grid in (content["grid"], *content["cases"]):
        if "dataset" in grid:
            grid["dataset"] = [own for name in grid["dataset"] for own in _tables_of(str(name), places)]
    overridden = {
        "method" if key.startswith("method.") else re.sub(r"^(substitutes|launcher\.options)\..*", r"\1", key)
        for key in (*named.typed, *["method"] * bool(included))
    }
    heading = {
        "defaults": [{group: choice} for group, choice in named.groups.items()],
        "name": named.name,
        "overridden": sorted(overridden - named.groups.keys()),
    }
    return heading | content


def _tables_of(dataset: str, places: dict[str, str]) -> list[str]:
    """A file or a folder of them becomes the copies, or else absolute paths."""
    if not re.search(r"[./]", dataset) and not Path(dataset).exists():
        return [dataset]
    members = source_of(DataSpec(dataset, "")).members(dataset)
    if members == [dataset] and not Path(dataset).expanduser().is_file():
        return members
    return [places.get(path, path) for path in (str(Path(name).expanduser().absolute()) for name in members)]
