"""A data set from its description and a seed: its source draws it, and it is then recorded and scaled."""

from dataclasses import replace

import pandas as pd

from datagen import interventions
from datagen.mechanisms.noises import NOISES
from datagen.recordings import RECORDINGS
from datagen.sources import source_of
from datagen.spec import Dataset, DataSpec, seeded
from glide.errors import InputError
from glide.graph import Graph
from glide.runtime.checks import check_choice, check_number

# Part of every run's key: raise it when the same description and seed would give other data.
VERSION = 1
FEWEST_ROWS = 20


def checked(spec: DataSpec) -> DataSpec:
    """The same with sizes filled in and unused settings reset. Raises InputError if it cannot be generated."""
    source = source_of(spec)
    check_choice("noise", spec.noise, tuple(NOISES))
    check_choice("recording", spec.recording, tuple(RECORDINGS))
    check_choice("standardize", spec.standardize, (False, True))
    check_number("concentration", spec.concentration, 0)
    if spec.rows != 0:
        check_number("rows", spec.rows, FEWEST_ROWS, whole=True)
    check_number("sites", spec.sites, 1, whole=True)
    check_choice("intervention", spec.intervention, interventions.KINDS)
    if spec.intervention == "none":
        spec = replace(spec, targets_per_site=0)
    elif not source.intervenes():
        raise InputError(f"Interventions are simulated on random graphs, and not on {spec.dataset}. Choose er.")
    if spec.violation != "none" and not source.intervenes():
        raise InputError(f"Violations are simulated on random graphs, and not on {spec.dataset}. Choose er.")
    spec = source.checked(spec)
    check_choice("gives_targets", spec.gives_targets, (False, True))
    spec = replace(spec, gives_targets=spec.gives_targets and source.has_targets(spec))
    spec = spec if spec.content else replace(spec, site_column=DataSpec.site_column)
    if source.kind(spec) != "categorical":
        return spec
    if RECORDINGS[spec.recording].needs_numbers:
        raise InputError(
            f"recording={spec.recording} changes number columns, and {spec.dataset} {spec.mechanism} has none. "
            "Choose another mechanism or recording."
        )
    return replace(spec, standardize=False)


def kind_of_data(spec: DataSpec) -> str:
    """One of "continuous", "categorical" and "mixed", as a baseline sees the table, or "unknown"."""
    return source_of(spec).kind(spec)


def true_graph(spec: DataSpec, seed: int) -> Graph:
    """The same for every mechanism and number of rows, so that those can be compared on one graph."""
    return source_of(spec).true_graph(spec, seed)


def generate(spec: DataSpec, seed: int) -> Dataset:
    spec = checked(spec)
    dataset = source_of(spec).draw(spec, seed)
    dataset = RECORDINGS[spec.recording].apply(dataset, seeded(seed, spec.dataset, spec.recording))
    return replace(dataset, table=_standardised(dataset.table)) if spec.standardize else dataset


def _standardised(table: pd.DataFrame) -> pd.DataFrame:
    scaled = {}
    for name, column in table.select_dtypes(float).items():
        values, present = column.to_numpy(), column.notna().to_numpy()
        values = values - values[present].mean()
        scaled[name] = values / (values[present].std() or 1)
    return pd.DataFrame({name: scaled.get(name, column) for name, column in table.items()})
