"""Where data sets come from. docs/extending.md shows how to add a source."""

from datagen.sources.bnlearn import Bnlearn
from datagen.sources.files import FILES
from datagen.sources.fitted import Fitted
from datagen.sources.measured import Measured
from datagen.sources.own_graphs import OwnGraphs
from datagen.sources.protocol import Source
from datagen.sources.random import RandomGraphs
from datagen.sources.sachs import Sachs
from datagen.sources.simulated import Simulated
from datagen.sources.tuebingen import Tuebingen
from datagen.spec import DataSpec
from glide.errors import InputError, unknown

# The first that takes a description has it.
SOURCES: list[Source] = [
    Simulated(),
    Fitted(),
    OwnGraphs(),
    RandomGraphs(),
    Sachs(),
    Bnlearn(),
    Tuebingen(),
    Measured(),
    FILES,
]


def source_of(spec: DataSpec) -> Source:
    for source in SOURCES:
        if source.takes(spec):
            return source
    error = unknown("dataset", spec.dataset, {name for source in SOURCES for name in source.names()})
    raise InputError(f"{error} No file, folder or simulator has that name either.")
