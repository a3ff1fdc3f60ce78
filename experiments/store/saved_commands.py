"""Each command's config in `OUT/.hydra`, from which `--config-name config` runs it again wherever OUT has moved to."""

import re
from collections.abc import Sequence
from copy import deepcopy
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import yaml

from datagen.sources import source_of
from datagen.spec import DataSpec
from experiments.config.catalogue import read_yaml
from experiments.config.loading import Experiment
from experiments.config.method_config import MethodConfig
from experiments.config.primary import RESULTS, SAVED, TABLE
from experiments.config.schema import Config
from experiments.config.user_functions import anchored, is_user_code
from experiments.output.files import write_files
from experiments.output.privacy import anonymous, shown_path
from experiments.store.folder import REFERENCE
from experiments.store.snapshot import Snapshot
from experiments.store.used_config import users_files, with_their_bases


def save_command(
    named: Experiment,
    experiments: Sequence[Experiment],
    methods: Sequence[MethodConfig],
    cases: Sequence[DataSpec],
    arguments: Sequence[str],
    out: Path,
) -> str:
    """Into a folder of its own, whose name is returned."""
    snapshot = Snapshot(out)
    snapshot.add_methods(methods)
    snapshot.add_tables(cases if named.config.copy_tables else ())
    config, name = (
        _saved_config(named, experiments, methods, cases, snapshot),
        f"{datetime.now(UTC):%Y-%m-%d_%H-%M-%S_%f}",
    )
    write_command(out, f"{SAVED}/{name}", config, arguments)
    return name


def save_as_latest(out: Path, names: Sequence[str]) -> None:
    """The last of these commands goes where Hydra puts a config, and lists them all if there are several."""
    config, overrides = read_command(out / SAVED / names[-1])
    write_command(out, SAVED, ({"commands": list(names)} if len(names) > 1 else {}) | config, overrides)


def read_command(folder: Path) -> tuple[dict[str, Any], list[str]]:
    """Its config and its overrides."""
    return read_yaml(folder / "config.yaml"), yaml.safe_load((folder / "overrides.yaml").read_bytes())


def write_command(out: Path, folder: str, config: dict[str, Any], overrides: Sequence[str]) -> None:
    contents = {"config": config, "overrides": [anonymous(str(argument)) for argument in overrides]}
    style: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "default_flow_style": None}
    write_files(out, {f"{folder}/{name}.yaml": yaml.safe_dump(content, **style) for name, content in contents.items()})


def _saved_config(
    named: Experiment,
    experiments: Sequence[Experiment],
    methods: Sequence[MethodConfig],
    cases: Sequence[DataSpec],
    snapshot: Snapshot,
) -> dict[str, Any]:
    def inside(path: Path) -> str:
        return f"{RESULTS}/{path.relative_to(snapshot.out).as_posix()}"

    content = {key: value for key, value in named.resolved.items() if key in Config.__dataclass_fields__}
    included = {
        name: entries for one in experiments for name, entries in one.config.method.items() if is_user_code(entries)
    }
    definitions = included | content["method"]
    wanted = [*(method.name for method in methods), *(name for one in experiments for name in one.config.largest_only)]
    stated = {name: entries for one in experiments for name, entries in one.config.method.items()} | definitions
    used = with_their_bases(wanted, stated, named.config.config_dir)
    config_dir = snapshot.add_config(users_files(named, used))
    # The runs of another folder have been copied, and the folder may not be there next time.
    reuse = [name for name in content["reuse"] if name == REFERENCE]
    content |= {"out": RESULTS, "config_dir": config_dir and inside(config_dir), "reuse": reuse}

    places = {file: inside(copy) for file, copy in snapshot.copies.items()}
    content["method"] = {
        name: snapshot.with_copies(anchored(entries, Path()), places)
        for name, entries in definitions.items()
        if name in used
    }
    uncopied = {case.path: f"{TABLE}{case.content}:{shown_path(case.path)}" for case in cases if case.path}
    content |= deepcopy({key: content[key] for key in ("grid", "cases")})
    for grid in (content["grid"], *content["cases"]):
        if "dataset" in grid:
            grid["dataset"] = [table for name in grid["dataset"] for table in _tables_of(str(name), uncopied | places)]
    overridden = {
        "method" if key.startswith("method.") else re.sub(r"^(substitutes|launcher\.options)\..*", r"\1", key)
        for key in (*named.typed, *(["method"] if included else []))
    }
    heading = {
        "defaults": [{group: choice} for group, choice in named.groups.items()],
        "name": named.name,
        "overridden": sorted(overridden - named.groups.keys()),
    }
    return heading | content


def _tables_of(dataset: str, places: dict[str, str]) -> list[str]:
    """A file or a folder of them becomes the copies, or else what the files can be found by."""
    if not re.search(r"[./]", dataset) and not Path(dataset).exists():
        return [dataset]
    members = source_of(DataSpec(dataset, "")).members(dataset)
    paths = [str(Path(name).expanduser().absolute()) for name in members]
    return [places.get(path, shown_path(name)) for name, path in zip(members, paths, strict=True)]
