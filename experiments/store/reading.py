"""The records and plans of several folders together, with what a reader must be told about them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace as evolve

from datagen.fingerprints import same_table
from datagen.spec import DataSpec
from experiments.config.case_names import case_text
from experiments.store.counting import counted
from experiments.store.folder import REFERENCE, Store
from experiments.store.graphs import agree
from experiments.store.packs import Where
from experiments.store.plans import StoredPlan
from experiments.store.record import Record

Sourced = tuple[Store, Record]


def records_of(
    folders: Sequence[Path], damaged: list[Path], leave_out: Collection[str] = (), where: Where | None = None
) -> list[Sourced]:
    """Beside other folders, the reference gives only its runs on their cases."""
    stores = [Store(folder) for folder in folders]
    for store in stores:
        store.check_holds_runs()
    of_user = [store for store in stores if not store.is_reference]
    sourced = [
        (store, record) for store in of_user or stores[:1] for record in store.records(damaged, leave_out, where)
    ]
    if of_user and (reference := next((store for store in stores if store.is_reference), None)):
        cases = [record.data.described() for record in {record.data: record for _, record in sourced}.values()]
        beside = _on_the_same_cases(
            reference.records(damaged, leave_out, Where(("data",), cases.__contains__)),
            [record for _, record in sourced],
        )
        return [*sourced, *((reference, record) for record in beside)]
    return sourced


def _on_the_same_cases(of_reference: Sequence[Record], of_user: Sequence[Record]) -> Iterator[Record]:
    """Each is put under the heading of the user's runs on its case."""
    by_case = defaultdict(list)
    for record in of_reference:
        by_case[record.data].append(record)
    for (experiment, case), example in {(record.experiment, record.data): record for record in of_user}.items():
        found = [record for record in by_case[case] if record.experiment == experiment] or by_case[case]
        for record in counted(found, per_experiment=False, every_version=False):
            yield evolve(
                record, experiment=experiment, title=example.title, layout=example.layout, reused_from=REFERENCE
            )


def with_unlike_code_apart(sourced: Sequence[Sourced]) -> list[Sourced]:
    """Two folders may have one version of a user's method, and yet its fits opened different files of one name."""
    kinds: dict[tuple[str, str], list[dict[str, str]]] = defaultdict(list)
    parted = []
    for store, record in sourced:
        if record.code:
            method, loaded = record.method, record.code.opened | record.code.libraries
            known = kinds[method.name, method.version]
            place = next((i for i, kind in enumerate(known) if kind | loaded == loaded | kind), len(known))
            known[place : place + 1] = [loaded | (known[place] if place < len(known) else {})]
            if place:
                record = evolve(record, method=evolve(method, version=f"{method.version}.{place}"))
        parted.append((store, record))
    return parted


def plans_of(folders: Sequence[Path], damaged: list[Path]) -> dict[str, StoredPlan]:
    """The runs of all folders' plans, with the metrics of the first that is the user's."""
    plans: dict[str, StoredPlan] = {}
    stores = [Store(folder) for folder in folders]
    for store in [store for store in stores if not store.is_reference] or stores:
        for experiment, plan in store.plans(damaged).items():
            plans.setdefault(experiment, plan).runs.update(plan.runs)
    return plans


def run_text(record: Record) -> str:
    return f"{record.method.label} on {case_text(record.data)}, seed {record.seed}"


def disagreements(sourced: Sequence[Sourced]) -> list[str]:
    first: dict[str, Sourced] = {}
    found = {}
    for store, record in (source for source in sourced if source[1].status == "ok"):
        other_store, other = first.setdefault(record.key, (store, record))
        if other is not record and not agree(record, other):
            errors = f"{other.metrics.get('shd')} and {record.metrics.get('shd')}"
            found[record.key] = (
                f"Two records of the run {record.key} disagree: {run_text(record)} has other results in "
                f"{other_store.name} than in {store.name} (SHD {errors}). The first counts."
            )
    return list(found.values())


def unlike_tables(records: Sequence[Record]) -> list[str]:
    first: dict[tuple[DataSpec, int, int], tuple[str, str]] = {}
    found = {}
    for record in records:
        if record.fingerprint:
            table = record.data, record.data_version, record.seed
            fingerprint, label = first.setdefault(table, (record.fingerprint, record.method.label))
            if not same_table(fingerprint, record.fingerprint):
                found[table] = (
                    f"{run_text(record)} had another table than {label} on that seed, as after a change in numpy. "
                    "Their difference is not a paired one; fit both on one machine."
                )
    return list(found.values())
