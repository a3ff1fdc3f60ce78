"""Every config key, with its type and default."""

import re
from dataclasses import dataclass, field, fields
from typing import Any

from experiments.config.catalogue import group_files
from experiments.config.paper_items import items_named
from glide.errors import InputError
from glide.metrics.table import check_metrics
from glide.runtime.checks import check_choice, check_not_negative, check_number

LAYOUTS = ("accuracy", "sweep", "sortability", "scaling", "heatmap", "ablation", "departures")
# An included experiment cannot have values of its own for these.
OF_WHOLE_COMMAND = (
    "out",
    "config_dir",
    "n_jobs",
    "threads",
    "device",
    "fits_per_gpu",
    "shard",
    "dry_run",
    "retry",
    "reuse",
    "width",
    "launcher",
)


@dataclass
class Grid:
    """Every combination is one case. `edges`, if set, replaces `edges_per_node`; networks bring their own sizes."""

    dataset: list[str] = field(default_factory=lambda: ["er"])
    graph: list[str] | None = None  # files, which take the place of `dataset`, except where the mechanism is fitted
    mechanism: list[str] = field(default_factory=lambda: ["linear"])
    nodes: list[int] = field(default_factory=lambda: [100])
    edges: list[int] | None = None
    edges_per_node: list[float] = field(default_factory=lambda: [1.0])
    rows: list[int] | None = field(default_factory=lambda: [10_000])  # None takes all rows of measured data
    sites: list[int] = field(default_factory=lambda: [1])
    noise: list[str] = field(default_factory=lambda: ["gaussian"])
    concentration: list[float] = field(default_factory=lambda: [1.0])
    recording: list[str] = field(default_factory=lambda: ["plain"])
    intervention: list[str] = field(default_factory=lambda: ["none"])
    targets_per_site: list[int] = field(default_factory=lambda: [1])
    violation: list[str] = field(default_factory=lambda: ["none"])
    site_column: list[str] = field(default_factory=lambda: ["site"])


@dataclass
class Launcher:
    """conf/launcher/slurm.yaml explains the keys."""

    name: str = "local"
    partition: str | None = None
    gpu_partition: str | None = None
    account: str | None = None
    time: int = 1
    memory: float = 1
    cpus: int = 1
    gpus: int = 0
    max_array_size: int | None = None
    parallelism: int = 1
    wait: bool = True
    qos: str | None = None
    constraint: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    pack: float = 15
    max_jobs: int = 500

    def check_is_used(self) -> None:
        changed = [entry.name for entry in fields(self) if getattr(self, entry.name) != getattr(Launcher(), entry.name)]
        if self.name == "local" and changed:
            raise InputError(
                f"launcher.{changed[0]} is for SLURM, and the launcher is local. Add launcher=slurm, or leave it out."
            )

    def check(self) -> None:
        check_choice("launcher", self.name, ("local", "slurm"))
        for key in ("time", "cpus", "parallelism", "max_array_size", "max_jobs"):
            if getattr(self, key) is not None:
                check_number(f"launcher.{key}", getattr(self, key), 1, whole=True)
        check_number("launcher.gpus", self.gpus, 0, whole=True)
        check_number("launcher.memory", self.memory, 0)
        for key in ("partition", "gpu_partition", "account", "qos"):
            # These are written into a shell script.
            if not re.fullmatch(r"[\w.,@:+-]*", getattr(self, key) or ""):
                raise InputError(f"launcher.{key} may hold letters, digits and . , @ : + - _ only.")
        check_not_negative("launcher.pack", self.pack)
        for key, value in (self.options | {"constraint": self.constraint}).items():
            if (
                not re.fullmatch(r"[a-z][a-z_-]*", key)
                or not str(value).isprintable()
                or isinstance(value, list | dict)
            ):
                raise InputError(f"Cannot pass {key!r} to sbatch. Give its long name and one line of text, or true.")


@dataclass
class Config:
    title: str = ""
    layout: str = "accuracy"
    include: list[str] = field(default_factory=list)
    study: str | None = None
    methods: list[str] = field(default_factory=list)
    peers: bool = True  # False leaves out the methods that are neither ours nor in the paper
    peer_methods: list[str] = field(default_factory=list)  # those that `peers` adds, in an experiment of the paper
    method: dict[str, Any] = field(default_factory=dict)
    dataset: dict[str, Any] = field(default_factory=dict)  # the settings of the user's simulators
    metric: dict[str, Any] = field(default_factory=dict)  # and of the user's metrics
    labels: dict[str, str] = field(default_factory=dict)  # by the name of a method, metric, data set, parameter or axis
    grid: Grid = field(default_factory=Grid)
    cases: list[Any] = field(default_factory=list)  # each replaces keys of the grid, and may add methods or a track
    tracks: list[str] = field(default_factory=list)  # only the cases of these tracks; none stands for all
    standardize: bool = False
    metrics: list[str] | None = None  # for tables and figures; by default those of the layout
    figure_metrics: list[str] | None = None  # for figures, where they should differ from the tables
    rank_by: str | None = None  # the metric of the ranking across cases; by default the one that is fair to each
    paper_items: list[str] = field(default_factory=list)  # the paper's tables and figures that the command ends with
    width: str = "page"  # of figures and LaTeX tables

    seeds: int = 1
    first_seed: int = 0
    tuning_seeds: int = 0  # further seeds, on which each method's value of its `sparsity_path` is chosen
    time_limit: float | None = None  # seconds for a fit
    memory_limit: float | None = None  # GB for a fit
    skip_after_timeout: bool = False
    main_methods: list[str] = field(default_factory=list)  # they run first, seed by seed
    others_time_limit: float | None = None  # for the other built-in methods, unless the user sets a limit or a budget
    substitutes: dict[str, str | None] = field(default_factory=dict)  # for an experiment's methods; None leaves one out
    largest_only: list[str] = field(default_factory=list)  # methods that get one seed of the largest cases alone

    out: str | None = None
    config_dir: str | None = None
    n_jobs: int = -1  # cores for the whole sweep
    threads: int | None = None  # for a fit; by default more than 1 only when there are more cores than runs
    device: str = "auto"
    fits_per_gpu: int = 1
    retry: list[str] = field(default_factory=list)  # stored outcomes to try again though no limit was raised
    reuse: list[str] = field(default_factory=list)  # `reference` or folders, whose runs are not fitted again
    copy_tables: bool = False  # whether `out` gets copies of the used columns of the user's own tables
    shard: str | None = None
    dry_run: bool = False
    launcher: Launcher = field(default_factory=Launcher)

    def check(self) -> None:
        check_number("seeds", self.seeds, 1, 100_000, whole=True)
        check_number("first_seed", self.first_seed, 0, 2**31, whole=True)
        check_number("tuning_seeds", self.tuning_seeds, 0, 100_000, whole=True)
        for key in ("time_limit", "others_time_limit", "memory_limit", "threads"):
            if getattr(self, key) is not None:
                check_number(key, getattr(self, key), 0)
        if self.n_jobs != -1:
            check_number("n_jobs (-1 for all cores)", self.n_jobs, 1, whole=True)
        check_choice("device", self.device, ("auto", "cpu", "cuda"))
        check_number("fits_per_gpu", self.fits_per_gpu, 1, whole=True)
        for status in self.retry:
            check_choice("retry", status, ("timeout", "out_of_memory", "error"))
        check_choice("layout", self.layout, LAYOUTS)
        of_user = {*group_files("metric", self.config_dir), *self.metric}
        for key, names in self.named_metrics.items():
            check_metrics(key, names, of_user)
        items_named(self.paper_items)
        check_choice("width", self.width, ("column", "page"))
        self.launcher.check()
        self.shard_of()

    @property
    def named_metrics(self) -> dict[str, list[str]]:
        """By the keys that are set."""
        lists = {"metrics": self.metrics, "figure_metrics": self.figure_metrics}
        named = {key: names for key, names in lists.items() if names is not None}
        return named | ({"rank_by": [self.rank_by]} if self.rank_by else {})

    def shard_of(self) -> tuple[int, int]:
        match = re.fullmatch(r"(\d+)/(\d+)", self.shard or "0/1")
        if not match or int(match[1]) >= int(match[2]):
            raise InputError(f"shard must be i/N with i from 0 to N-1, such as 0/4, not {self.shard!r}.")
        return int(match[1]), int(match[2])
