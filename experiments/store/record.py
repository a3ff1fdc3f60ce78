"""A stored run. docs/format.md describes the fields for those who read the files.

A new field needs a default, which the records of earlier releases then get.
"""

import json
import zlib
from typing import Annotated, Any, Literal, Self

import msgspec
from msgspec import Struct
from msgspec.structs import replace as evolve

from datagen.spec import DataSpec
from experiments.config.catalogue import built_in_methods
from experiments.config.roles import Role, built_in_role
from experiments.config.tuning import Tuning
from experiments.user_code.fingerprints import StoredCode
from glide.graph import Edge, Pair
from glide.metrics.table import Value

FORMAT_VERSION = 1
GRAPH_FIELDS = (
    *("names", "truth", "tiers", "whole", "true_class", "true_pag", "targets"),
    *("found", "determined", "found_pag", "found_lagged", "scores"),
)
_WRITTEN_EVEN_IF_NULL = ("reason", "seconds", "peak_memory_mb", "device", "threads", "commit")

Status = Literal["ok", "timeout", "out_of_memory", "error", "skipped"]  # from the best outcome to the worst
FileName = Annotated[str, msgspec.Meta(pattern=r"\A(?!\.*\Z)[^/]+\Z")]


class DamagedError(Exception):
    """A file of the store has been edited or cut short."""


class StoredMethod(Struct, frozen=True):
    name: str
    label: str
    version: str
    parameters: dict[str, Any]
    changed: dict[str, Any]
    role: Role | None = None  # releases up to 0.4.0 state none; `Record.role` has it for all
    implementation: str | None = None  # empty for a user's method; releases up to 0.3.0 state none
    study: str = ""
    returns: str = "dag"
    edge_threshold: float | None = None
    sites: bool = False
    targets: bool = False
    true_blankets: bool = False
    true_edge_count: bool = False
    normal_scores: bool = False

    @property
    def module(self) -> str:
        """Its `implementation`, also where the record states none."""
        name, module = self.name, self.implementation
        while module is None and name in built_in_methods():
            name, module = built_in_methods()[name].get("base", ""), built_in_methods()[name].get("implementation")
        return module or ""


class Machine(Struct, frozen=True):
    processor: str
    memory_gb: int
    packages: dict[str, str]
    # Virtual machines give one name to several generations, whose arithmetic differs in the last digit.
    processor_model: str | None = None
    system: str | None = None
    cores: int | None = None
    host: str | None = None  # only in the records of releases up to 0.4.0


class Limits(Struct, frozen=True):
    seconds: float | None = None
    memory_gb: float | None = None
    available_gb: float | None = None
    job_seconds: float | None = None  # the length of the SLURM job, if its end stopped the fit


class Outcome(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What a fit gave. The graphs are there only if it ended well, and their nodes are places in `names`."""

    status: Status
    reason: str | None = None
    traceback: str | None = None
    seconds: float | None = None
    peak_memory_mb: int | None = None
    device: str | None = None
    threads: int | None = None
    limits: Limits = Limits()
    fingerprint: str | None = None  # of the table
    code: StoredCode | None = None
    data_code: StoredCode | None = None  # what a user's simulator loaded
    metrics: dict[str, Value] = {}
    statistics: dict[str, Any] | None = None  # of a study, in place of graphs and metrics
    names: list[Any] | None = None
    truth: list[Pair] | None = None
    tiers: list[int] | None = None
    whole: list[Pair] | None = None
    true_class: list[Edge] | None = None
    true_pag: list[Edge] | None = None
    targets: list[list[int]] | None = None  # of each site
    found: list[Edge] | None = None
    determined: list[Pair] | None = None
    found_pag: list[Edge] | None = None
    found_lagged: list[tuple[int, int, int]] | None = None
    scores: dict[str, str] | None = None
    skeleton_curve: list[float] | None = None
    found_digest: str | None = None
    is_cut_short: bool = False

    @property
    def graph_digest(self) -> str | None:
        """Stands for the found graph where a pack leaves that out. None if the record has neither."""
        if self.found is None:
            return self.found_digest
        found = [self.found, self.determined, self.found_pag, self.found_lagged]
        return f"{zlib.crc32(json.dumps(found).encode()):08x}"

    def without_graphs(self) -> Self:
        if self.found is None:
            return self
        return evolve(self, **dict.fromkeys(GRAPH_FIELDS), found_digest=self.graph_digest)


class Record(Outcome, frozen=True, kw_only=True):
    """An outcome, with all that says which run it is and how it was made."""

    key: FileName
    experiment: FileName
    title: str
    layout: str
    data: DataSpec
    data_version: int
    seed: int
    method: StoredMethod
    machine: Machine
    command: str
    finished: str
    commit: str | None = None
    revision: int = 0  # see running/superseded.py
    track: str = ""
    tuning: Tuning | None = None
    reused_from: str | None = None

    @property
    def role(self) -> Role:
        return self.method.role or built_in_role(self.method.name)

    def without_graphs(self) -> Self:
        """On a table without a truth the graphs are the result, and stay."""
        return super().without_graphs() if self.data.has_truth else self

    @classmethod
    def from_json(cls, content: Any) -> Self:
        """Checks the type of every field."""
        try:
            record = msgspec.convert(content, cls)
        except msgspec.ValidationError:
            raise DamagedError from None
        metrics = record.metrics
        # Releases up to 0.4.0 stored only its two parts.
        if (extra := metrics.get("extra")) is not None and (missing := metrics.get("missing")) is not None:
            metrics.setdefault("wrong_pairs", extra + missing)
        return record

    def as_json(self) -> dict[str, Any]:
        nulls = [*_WRITTEN_EVEN_IF_NULL, *(() if self.found is None else ("tiers", "determined"))]
        content = dict.fromkeys(nulls) | msgspec.to_builtins(self) | {"data": self.data.described()}
        return {"format_version": FORMAT_VERSION} | content
