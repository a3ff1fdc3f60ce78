"""From folders of runs to one frame, with what a reader must be told about them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from datagen.fingerprints import same_table
from datagen.spec import DataSpec
from experiments.report.cases import case_text
from experiments.report.frames import runs_frame
from experiments.report.tuned import on_test_seeds
from experiments.store import GRAPH_FIELDS, REFERENCE, Record, Store, StoredPlan, agree, score_record, without_graphs
from glide.errors import InputError, unknown


@dataclass(frozen=True)
class Stored:
    runs: pd.DataFrame  # a run that is in several folders counts once
    plans: dict[str, StoredPlan]
    held_twice: set[str]  # the keys of such runs
    warnings: list[str]  # on damaged files, and on records that contradict each other


def read_runs(folders: Sequence[Path], rescore: bool = False) -> pd.DataFrame:
    return on_test_seeds(read_stored(folders, rescore).runs)


def read_stored(folders: Sequence[Path], rescore: bool = False, experiments: Collection[str] = ()) -> Stored:
    """Of all experiments, unless some are named."""
    damaged: list[Path] = []
    sources = [
        (store, without_graphs(_rescored(record) if rescore else record))
        for store, record in records_of(folders, damaged, () if rescore else GRAPH_FIELDS)
    ]
    if not sources:
        raise InputError(f"Every record is damaged, such as {damaged[0]}. Repeat the run to replace them.")
    for name in set(experiments) - (stored := {record["experiment"] for _, record in sources}):
        raise unknown("stored experiment", name, stored)
    sources = [source for source in sources if not experiments or source[1]["experiment"] in experiments]
    sources = _with_unlike_code_apart(sources)
    records = [record for _, record in sources]
    copies = Counter((record["experiment"], record["key"]) for record in records)
    warnings = [f"{path} is damaged and left out. Repeat its runs to replace it." for path in damaged]
    plans = plans_of(folders, damaged := [])
    plans = {name: plan for name, plan in plans.items() if not experiments or name in experiments}
    warnings += [f"{path} is no valid plan, and is ignored. The same `run` command writes it anew." for path in damaged]
    warnings += _disagreements(sources) + _unlike_tables(records)
    return Stored(runs_frame(records), plans, {key for (_, key), count in copies.items() if count > 1}, warnings)


def records_of(
    folders: Sequence[Path], damaged: list[Path], leave_out: Collection[str] = ()
) -> Iterable[tuple[Store, Record]]:
    """Beside other folders, the reference gives only its runs on their cases."""
    stores = [Store(folder) for folder in folders]
    for store in stores:
        store.check_holds_runs()
    own, places = [store for store in stores if not store.is_reference] or stores[:1], {}
    for store in own:
        for record in store.records(damaged, leave_out):
            heading = {field: record[field] for field in ("experiment", "title", "layout")}
            places[record["experiment"], DataSpec(**record["data"])] = heading
            yield store, record
    for store in (store for store in stores if store.is_reference and not own[0].is_reference):
        yield from ((store, record) for record in _on_the_same_cases(store.packed(damaged, leave_out), places))


def _on_the_same_cases(records: list[Record], places: dict[tuple[str, DataSpec], Record]) -> Iterable[Record]:
    """`places` has the heading of each experiment and case. Of each method, only the newest version is taken."""
    by_case = defaultdict(list)
    for record in sorted(records, key=lambda record: record["finished"]):
        by_case[DataSpec(**record["data"])].append(record)
    for (experiment, case), heading in places.items():
        found = [record for record in by_case[case] if record["experiment"] == experiment] or by_case[case]
        newest = {record["method"]["name"]: record["method"]["version"] for record in found}
        current = {own["key"]: own for own in found if own["method"]["version"] == newest[own["method"]["name"]]}
        yield from (record | heading | {"reused_from": REFERENCE} for record in current.values())


def _with_unlike_code_apart(sources: list[tuple[Store, Record]]) -> list[tuple[Store, Record]]:
    """Two folders may have one version of a user's method, and yet its fits opened different files of one name."""
    kinds: dict[tuple[str, str], list[dict[str, str]]] = defaultdict(list)
    parted = []
    for store, record in sources:
        if code := record.get("code"):
            method, loaded = record["method"], code["opened"] | code["libraries"]
            known = kinds[method["name"], method["version"]]
            place = next((i for i, kind in enumerate(known) if kind | loaded == loaded | kind), len(known))
            known[place : place + 1] = [loaded | (known[place] if place < len(known) else {})]
            record = record | {"method": method | {"version": f"{method['version']}.{place}"}} if place else record
        parted.append((store, record))
    return parted


def _rescored(record: Record) -> Record:
    return record | {"metrics": record["metrics"] | score_record(record)} if "found" in record else record


def plans_of(folders: Sequence[Path], damaged: list[Path]) -> dict[str, StoredPlan]:
    """The runs of all folders' plans, with the metrics of the first that is the user's."""
    plans: dict[str, StoredPlan] = {}
    stores = [Store(folder) for folder in folders]
    for store in [store for store in stores if not store.is_reference] or stores:
        for experiment, plan in store.plans(damaged).items():
            plans.setdefault(experiment, plan)["runs"].update(plan["runs"])
    return plans


def run_text(record: Record) -> str:
    return f"{record['method']['label']} on {case_text(DataSpec(**record['data']))}, seed {record['seed']}"


def _disagreements(sources: list[tuple[Store, Record]]) -> list[str]:
    first: dict[str, tuple[Store, Record]] = {}
    found = {}
    for store, record in (source for source in sources if source[1]["status"] == "ok"):
        other_store, other = first.setdefault(record["key"], (store, record))
        if other is not record and not agree(record, other):
            errors = " and ".join(str(own.get("metrics", {}).get("shd")) for own in (other, record))
            found[record["key"]] = (
                f"Two records of the run {record['key']} disagree: {run_text(record)} has other results in "
                f"{other_store.name} than in {store.name} (SHD {errors}). The first counts."
            )
    return list(found.values())


def _unlike_tables(records: list[Record]) -> list[str]:
    first: dict[tuple[str, int, int], Record] = {}
    found = {}
    for record in (record for record in records if record.get("fingerprint")):
        place = repr(record["data"]), record["data_version"], record["seed"]
        if not same_table(first.setdefault(place, record)["fingerprint"], record["fingerprint"]):
            found[place] = (
                f"{run_text(record)} had another table than {first[place]['method']['label']} on that seed, as after "
                "a change in numpy. Their difference is not a paired one; fit both on one machine."
            )
    return list(found.values())
