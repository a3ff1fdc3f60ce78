"""From an experiment's grid to its data sets."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from itertools import product
from typing import Any, NamedTuple

from datagen.datasets import FEWEST_ROWS, checked
from datagen.graph_files import GraphFile
from datagen.sources import source_of
from datagen.spec import FITTED, DataSpec
from experiments.config.loading import Experiment
from experiments.config.simulators import UserSimulator, simulators_of
from glide.errors import InputError, unknown
from glide.runtime.checks import check_number

_SELECTORS = ("dataset", "mechanism", "recording", "violation")
_MORE_METHODS, _TRACK = "more_methods", "track"
_FEWEST_SEEDS = {"seeds": 1, "tuning_seeds": 0}


class CaseSettings(NamedTuple):
    more_methods: tuple[str, ...] = ()  # which run on it beside those of the whole experiment
    track: str = ""  # cases of one track are ranked and tuned together
    seeds: int | None = None  # the most that it has, if that is fewer than the experiment's
    tuning_seeds: int | None = None


def data_specs(experiment: Experiment) -> list[DataSpec]:
    return list(cases_of(experiment))


def cases_of(experiment: Experiment) -> dict[DataSpec, CaseSettings]:
    cases: dict[DataSpec, CaseSettings] = {}
    grids, wanted, simulators = _grids(experiment), experiment.config.tracks, simulators_of(experiment.config)
    for name in set(wanted) - (tracks := {grid[_TRACK] for grid in grids if _TRACK in grid}):
        raise unknown("track", name, tracks)
    for grid in grids:
        more, track = tuple(map(str, grid.pop(_MORE_METHODS, ()))), grid.pop(_TRACK, "")
        seeds = {key: grid.pop(key) for key in _FEWEST_SEEDS if key in grid}
        for spec in map(checked, _expand(grid, simulators)) if track in wanted or not wanted else ():
            known = cases.get(spec, CaseSettings(track=track, **seeds))
            cases[spec] = (
                known if "methods" in experiment.typed else known._replace(more_methods=known.more_methods + more)
            )
    return cases


def _is_case(case: Any) -> bool:
    return isinstance(case, dict) and all(
        key in _FEWEST_SEEDS or values and isinstance(values, str if key == _TRACK else list)
        for key, values in case.items()
    )


def _grids(experiment: Experiment) -> list[dict[str, Any]]:
    base = asdict(experiment.config.grid) | {"standardize": [experiment.config.standardize]}
    given = {key.removeprefix("grid.") for key in experiment.typed} & base.keys()
    for key, values in base.items():
        if values == [] and not (key == "dataset" and base["graph"]):
            example = ", as in grid.dataset=[mine.csv]" if key == "dataset" else ""
            raise InputError(f"grid.{key} is empty. Give it at least one value{example}.")
    if base["graph"] and "dataset" in given and base["dataset"] and FITTED not in base["mechanism"]:
        raise InputError(
            "grid.graph takes the place of grid.dataset, so give one. With both, grid.mechanism=[fitted] draws tables "
            "like yours from that graph. To score a table NAME.csv against it, save it beside that as NAME.truth.csv."
        )
    grids = []
    for case in experiment.config.cases or [{}]:
        if not _is_case(case):
            raise InputError(
                f"Each of `cases` maps keys of the grid to lists, and `track` to a name, as in {{nodes: [10]}}; "
                f"got {case!r}."
            )
        for key in case.keys() - {*base, *CaseSettings._fields}:
            raise unknown("key in cases:", key, [*base, *CaseSettings._fields])
        for key in case.keys() & _FEWEST_SEEDS:
            check_number(f"{key} of a case", case[key], _FEWEST_SEEDS[key], whole=True)
        grid = base | {key: values for key, values in case.items() if key not in given or key in _SELECTORS}
        grids.append(grid | {"edges": None} if "edges_per_node" in given and "edges" not in given else grid)
    # One of these that is named on the command line keeps the settings of its own case, or else of the first.
    for key in (key for key in _SELECTORS if key in given and base[key]):
        homeless = [value for value in base[key] if not any(value in grid[key] for grid in grids)]
        narrowed = [grid | {key: [value for value in base[key] if value in grid[key]]} for grid in grids]
        grids = [grid for grid in (*narrowed, grids[0] | {key: homeless}) if grid[key]]
    return grids


def _expand(grid: dict[str, Any], simulators: Mapping[str, UserSimulator]) -> Iterator[DataSpec]:
    for rows in grid["rows"] or ():
        check_number("rows", rows, FEWEST_ROWS, whole=True)
    grid = grid | {"rows": grid["rows"] or [0]}
    others = [key for key in grid if key not in ("dataset", "graph", "mechanism", "nodes", "edges", "edges_per_node")]
    combinations = product(_origins(grid, simulators), product(*(grid[key] for key in others)), grid["nodes"])
    for origin, values, nodes in combinations:
        check_number("nodes", nodes, 2, whole=True)
        for ratio in grid["edges_per_node"]:
            check_number("edges_per_node", ratio, 0)
        for edges in grid["edges"] or [round(nodes * ratio) for ratio in grid["edges_per_node"]]:
            yield replace(origin, **dict(zip(others, values, strict=True)), nodes=nodes, edges=edges)


def _origins(grid: dict[str, Any], simulators: Mapping[str, UserSimulator]) -> Iterator[DataSpec]:
    """Each data set or graph with each mechanism."""
    graphs, mechanisms = [GraphFile.read(str(name)) for name in grid["graph"] or ()], grid["mechanism"]
    for graph, mechanism in product(graphs, (mechanism for mechanism in mechanisms if mechanism != FITTED)):
        yield DataSpec(graph.path.name, mechanism, origin=graph.digest, model=graph)
    if FITTED in mechanisms and not grid["dataset"]:
        raise InputError("mechanism=fitted learns from a table. Set grid.dataset=[FILE].")
    for name in map(str, grid["dataset"]):
        if name in simulators:
            yield from simulators[name].cases()
            continue
        for member, mechanism in product(source_of(DataSpec(name, "")).members(name), mechanisms):
            if not graphs:
                yield DataSpec(member, mechanism)
            elif mechanism == FITTED:
                yield from (DataSpec(member, FITTED, origin=graph.digest, model=graph) for graph in graphs)
