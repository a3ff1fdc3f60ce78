"""On what a fit was timed, and which times may be pooled or compared."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from experiments.store.record import Record


@dataclass(frozen=True)
class Timing:
    processor: str
    device: str
    threads: int
    packages: frozenset[tuple[str, str]]
    model: str | None = None  # the processor's family and model, which older records lack

    @classmethod
    def of(cls, record: Record) -> Self:
        machine, device = record.machine, (record.device or "cpu").partition(":")[0]
        packages = frozenset(machine.packages.items())
        return cls(machine.processor, device, record.threads or 1, packages, machine.processor_model)

    @property
    def setting(self) -> str:
        return f"{self.device}, {self.threads} thread" + ("s" if self.threads > 1 else "")

    @property
    def hardware(self) -> str:
        """The times of two methods can be compared only if this is the same."""
        processor = " ".join(self.processor.replace("(R)", "").replace("(TM)", "").replace("Processor", "").split())
        # A virtual machine may give one name without a model number, such as "AMD EPYC", to several generations.
        if self.model and not re.search(r"\d{3}", processor):
            processor += f", model {self.model}"
        return f"{processor} ({self.setting})"

    def pools_with(self, other: "Timing") -> bool:
        """A library that only one of the two had, such as torch, is not held against them."""
        differing = [name for name, _ in self.packages ^ other.packages]
        return self.hardware == other.hardware and len(differing) == len(set(differing))


def largest_pool(timings: Iterable[Timing]) -> list[Timing]:
    """The commonest timing, and then each other one that pools with all before it."""
    pool: list[Timing] = []
    for timing, _ in Counter(timings).most_common():
        if all(map(timing.pools_with, pool)):
            pool.append(timing)
    return pool


def usual_hardware(hardware: Iterable[str]) -> str:
    """The commonest, where an empty text stands for a method that has no time."""
    counts = Counter(filter(None, hardware))
    return max(sorted(counts), key=counts.__getitem__, default="")
