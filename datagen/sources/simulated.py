"""Tables from a user's simulator. The harness runs the function, and this checks what it returns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from datagen.sources.protocol import Source
from datagen.spec import SIZES, Dataset, DataSpec, dataset_with, seeded, with_shuffled_columns
from glide.errors import InputError, unknown
from glide.files.named_graph import NamedGraph, log
from glide.metrics.truth import truth_over
from glide.table.gate import read_columns


class Simulation(NamedTuple):
    table: pd.DataFrame
    truth: NamedGraph
    has_names: bool  # whether the function gave its columns any
    code: Any


class Simulator(Protocol):
    """The `model` of a description."""

    @property
    def sizes(self) -> Sequence[str]:
        """Those of `SIZES` that the function takes."""

    @property
    def has_hidden_nodes(self) -> bool: ...

    def simulate(self, arguments: dict[str, Any], seed: int) -> Simulation: ...


class Simulated(Source):
    def names(self) -> Sequence[str]:
        return ()

    def takes(self, spec: DataSpec) -> bool:
        return spec.is_of_simulator and bool(spec.origin)

    def checked(self, spec: DataSpec) -> DataSpec:
        asked = {"nodes": spec.nodes or 0, "edges": spec.edges or 0, "rows": spec.rows or DataSpec.rows}
        nodes, edges, rows = (asked[size] if size in spec.model.sizes else 0 for size in SIZES)
        return replace(spec.as_measured(nodes, edges, rows, 1), mechanism=spec.mechanism)

    def kind(self, spec: DataSpec) -> str:
        return "unknown"

    def draw(self, spec: DataSpec, seed: int) -> Dataset:
        simulator: Simulator = spec.model
        sizes = {size: getattr(spec, size) for size in simulator.sizes}
        table, stated, has_names, code = simulator.simulate(sizes | spec.parameters, seed)
        for name in (name for name in stated.names if name not in table and name not in stated.latent):
            if not simulator.has_hidden_nodes:
                raise InputError(
                    f"The truth of {spec.dataset} does not fit its table. {unknown('column', name, table.columns)} "
                    f"If that node is hidden, set dataset.{spec.dataset}.hidden_nodes=true."
                )
        _check_sizes(spec, table, stated)
        if not has_names:  # X0, X1, … would tell the order in which the function made them
            order = seeded(seed, "names").permutation(table.shape[1])
            names = dict(zip(table.columns, table.columns[order], strict=True))
            table = table.rename(columns=names)[table.columns]
            stated = stated.renamed({name: names.get(name, name) for name in stated.names})
        truth = truth_over(stated, list(table.columns), f"The truth of {spec.dataset}")
        return with_shuffled_columns(replace(dataset_with(_typed(table, spec.dataset), truth), code=code), seed)


def _check_sizes(spec: DataSpec, table: pd.DataFrame, truth: NamedGraph) -> None:
    """Tables and figures state the sizes that were asked for, so those must be true."""
    made = {"nodes": (table.shape[1], len({*table.columns, *truth.names})), "rows": (len(table),)}
    for size, counts in made.items():
        if (asked := getattr(spec, size)) and asked not in counts:
            raise InputError(
                f"{spec.dataset} returned {len(table)} rows of {table.shape[1]} columns for {size}={asked}. Return "
                f"that many, or give its parameter `{size}` another name."
            )


def _typed(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """As the columns of a user's file are."""
    numbers = table.select_dtypes("number")
    for name in numbers.columns[np.isinf(numbers.to_numpy(float, na_value=np.nan)).any(axis=0)]:
        raise InputError(f"The column {name!r} of {source} has infinite values. Keep the weights from overflowing.")
    try:
        typed = read_columns(table)
    except InputError as error:
        raise InputError(f"The table of {source}: {' '.join(str(error).splitlines())}") from None
    if typed.left_out:
        raise InputError(
            f"The table of {source} has the unusable column {typed.left_out[0]!r}. {' '.join(typed.notes)}"
        )
    for text in typed.notes:
        log.warning("%s: %s", source, text)
    return pd.DataFrame({column.name: column.to_series() for column in typed.columns})
