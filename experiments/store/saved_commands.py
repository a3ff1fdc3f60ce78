"""Each command's config in `OUT/.hydra`, from which `--config-name config` runs it again wherever OUT has moved to."""

import re
from collections.abc import Sequence
from copy import deepcopy
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import yaml

from datagen.graph_files import GraphFile
from datagen.sources import source_of
from datagen.spec import DataSpec
from experiments.config.arguments import FUNCTION_GROUPS
from experiments.config.catalogue import read_yaml
from experiments.config.loading import Experiment
from experiments.config.method_config import MethodConfig
from experiments.config.primary import RESULTS, SAVED, TABLE
from experiments.config.schema import Config
from experiments.config.simulators import is_function
from experiments.config.user_functions import anchored, is_user_code
from experiments.output.files import write_files
from experiments.output.privacy import anonymous, shown_path
from experiments.store.folder import REFERENCE
from experiments.store.snapshot import Snapshot
from experiments.store.used_config import users_files, with_their_bases
from experiments.user_code.functions import UserFunction


def save_command(
    named: Experiment,
    experiments: Sequence[Experiment],
    methods: Sequence[MethodConfig],
    cases: Sequence[DataSpec],
    metrics: Sequence[UserFunction],
    arguments: Sequence[str],
    out: Path,
) -> str:
    """Into a folder of its own, whose name is returned."""
    snapshot = Snapshot(out)
    functions = [*filter(None, (method.user_function for method in methods)), *metrics]
    functions += [case.model.function for case in cases if case.is_of_simulator]
    snapshot.add_functions(functions)
    snapshot.add_graphs(case.model for case in cases if isinstance(case.model, GraphFile))
    snapshot.add_tables(cases if named.config.copy_tables else ())
    config, name = (
        _saved_config(named, experiments, methods, functions, cases, snapshot),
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
    functions: Sequence[UserFunction],
    cases: Sequence[DataSpec],
    snapshot: Snapshot,
) -> dict[str, Any]:
    def inside(path: Path) -> str:
        return f"{RESULTS}/{path.relative_to(snapshot.out).as_posix()}"

    content = {key: value for key, value in named.resolved.items() if key in Config.__dataclass_fields__}
    wanted = {group: [one.name for one in functions if one.group == group] for group in FUNCTION_GROUPS}
    wanted["method"] += [
        *(one.name for one in methods),
        *(name for one in experiments for name in one.config.largest_only),
    ]
    included, used = {}, {}
    for group in FUNCTION_GROUPS:
        stated = {name: entries for one in experiments for name, entries in getattr(one.config, group).items()}
        included[group] = {name: entries for name, entries in stated.items() if is_user_code(entries)}
        used[group] = with_their_bases(group, wanted[group], stated | content[group], named.config.config_dir)
    config_dir = snapshot.add_config(users_files(named, used))
    # The runs of another folder have been copied, and the folder may not be there next time.
    reuse = [name for name in content["reuse"] if name == REFERENCE]
    content |= {"out": RESULTS, "config_dir": config_dir and inside(config_dir), "reuse": reuse}

    places = {file: inside(copy) for file, copy in snapshot.copies.items()}
    for group in FUNCTION_GROUPS:
        content[group] = {
            name: snapshot.with_copies(anchored(entries, Path()), places)
            for name, entries in (included[group] | content[group]).items()
            if name in used[group]
        }
    uncopied = {case.path: f"{TABLE}{case.content}:{shown_path(case.path)}" for case in cases if case.path}
    content |= deepcopy({key: content[key] for key in ("grid", "cases")})
    for grid in (content["grid"], *content["cases"]):
        if "dataset" in grid:
            grid["dataset"] = [table for name in grid["dataset"] for table in _tables_of(str(name), uncopied | places)]
        if grid.get("graph"):
            grid["graph"] = [
                places.get(str(Path(name).expanduser().absolute()), shown_path(name)) for name in grid["graph"]
            ]
    mappings = "|".join([*FUNCTION_GROUPS, "labels", "substitutes", r"launcher\.options"])
    overridden = {re.sub(rf"^({mappings})\..*", r"\1", key) for key in (*named.typed, *filter(included.get, included))}
    heading = {
        "defaults": [{group: choice} for group, choice in named.groups.items()],
        "name": named.name,
        "overridden": sorted(overridden - named.groups.keys()),
    }
    return heading | content


def _tables_of(dataset: str, places: dict[str, str]) -> list[str]:
    """A simulator, a file or a folder of them becomes the copies, or else what the files can be found by."""
    if is_function(dataset):
        return [Snapshot.with_copies(anchored({"function": dataset}, Path()), places)["function"]]
    if not re.search(r"[./]", dataset) and not Path(dataset).exists():
        return [dataset]
    members = source_of(DataSpec(dataset, "")).members(dataset)
    paths = [str(Path(name).expanduser().absolute()) for name in members]
    return [places.get(path, shown_path(name)) for name, path in zip(members, paths, strict=True)]
