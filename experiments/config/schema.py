"""Every config key, with its type, default and meaning. docs/settings.md is made from this file."""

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
    """Every key is a list, and every combination is one case. Networks and files bring their own sizes."""

    dataset: list[str] = field(default_factory=lambda: ["er"])
    """The graphs or tables: `er`, `bipartite`, `scale_free`, `scale_free_out`, any of the 28 bnlearn networks in pgmpy,
    [a measured table](data.md#measured-tables), a file, or [your simulator](own-study.md#a-simulator)."""
    graph: list[str] | None = None
    """Files of [your own graphs or networks](own-study.md#your-own-graph-or-network). They take the place of
    `grid.dataset`, unless the mechanism is `fitted`."""
    mechanism: list[str] = field(default_factory=lambda: ["linear"])
    """[How each column follows from its parents](data.md). A network also has `original`, Sachs has `measured`, and a
    table of yours has `fitted`."""
    nodes: list[int] = field(default_factory=lambda: [100])
    """The number of nodes of a random graph."""
    edges: list[int] | None = None
    """The number of its edges. If this is set, it replaces `grid.edges_per_node`."""
    edges_per_node: list[float] = field(default_factory=lambda: [1.0])
    """The number of its edges for each node."""
    rows: list[int] | None = field(default_factory=lambda: [10_000])
    """The rows of a table, over all its sites. `null` takes all rows of measured data."""
    sites: list[int] = field(default_factory=lambda: [1])
    """The number of sites that the rows are pooled from."""
    noise: list[str] = field(default_factory=lambda: ["gaussian"])
    """`gaussian`, `gumbel`, `exponential` or `uniform`, each with a variance of 1."""
    concentration: list[float] = field(default_factory=lambda: [1.0])
    """The concentration of the Dirichlet distribution that draws the probabilities of categories."""
    recording: list[str] = field(default_factory=lambda: ["plain"])
    """[How the table is written down](data.md#recordings), for instance rounded or with missing cells."""
    intervention: list[str] = field(default_factory=lambda: ["none"])
    """`hard` or `soft` changes some nodes at every site but the first."""
    targets_per_site: list[int] = field(default_factory=lambda: [1])
    """How many nodes an intervention changes at each site."""
    gives_targets: list[bool] = field(default_factory=lambda: [False])
    """Whether every method that can use them gets the site of each row and the targets at each site. Otherwise only
    those with `sites` or `targets` in their settings do."""
    violation: list[str] = field(default_factory=lambda: ["none"])
    """[An assumption that the table breaks](data.md), for instance by hidden causes or loops."""
    site_column: list[str] = field(default_factory=lambda: ["site"])
    """The column of your own table that names each row's site."""


@dataclass
class Launcher:
    """Where the fits run. conf/launcher/slurm.yaml has the defaults for SLURM."""

    name: str = "local"
    """`local` or `slurm`. Choose it with `launcher=slurm`, which also sets the defaults that are shown here."""
    partition: str | None = None
    """The partition for the fits. `null` takes the cluster's default."""
    gpu_partition: str | None = None
    """The partition for the methods that use a GPU. `null` takes `launcher.partition`."""
    account: str | None = None
    """The account that SLURM charges."""
    time: int = 1
    """The most minutes for a task. A task asks for less by its estimate, unless you set this yourself."""
    memory: float = 1
    """The gigabytes for a task."""
    cpus: int = 1
    """The cores for a task."""
    gpus: int = 0
    """The GPUs for a task of the methods in torch. With 0 they run on CPUs."""
    max_array_size: int | None = None
    """The most tasks in one array. `null` takes the cluster's MaxArraySize."""
    parallelism: int = 1
    """How many tasks of an array may run at once."""
    wait: bool = True
    """With `false` the command returns at once, and `glide-bench report` collects the runs later."""
    qos: str | None = None
    """SLURM's quality of service."""
    constraint: str | None = None
    """The features that a node must have."""
    options: dict[str, Any] = field(default_factory=dict)
    """Any other options of sbatch, as in `launcher.options.mail-type=END`."""
    pack: float = 15
    """Short runs share a task, up to this many estimated minutes."""
    max_jobs: int = 500
    """How many tasks are in the queue at once. The rest are submitted as it drains."""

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
    """The title of the experiment in its report."""
    layout: str = "accuracy"
    """Which figures the report has: `accuracy`, `sweep`, `sortability`, `scaling`, `heatmap`, `ablation` or
    `departures`."""
    include: list[str] = field(default_factory=list)
    """Other experiments that run as parts of this one."""
    study: str | None = None
    """A statistic of the true graphs, such as their degeneracy, which is computed in place of fitting methods."""
    methods: list[str] = field(default_factory=list)
    """The methods to run, as in `[glide,pc]`. They can be [ours](methods.md#our-methods), [the baselines](baselines.md)
    or [yours](own-method.md)."""
    peers: bool = True
    """In the paper's experiments, where it is `false` by default, `true` adds the `peer_methods`. Elsewhere `false`
    leaves out the built-in methods that are neither ours nor the paper's."""
    peer_methods: list[str] = field(default_factory=list)
    """The methods that `peers=true` adds to an experiment of the paper."""
    method: dict[str, Any] = field(default_factory=dict)
    """`method.NAME.KEY` sets a parameter of a method, as in `method.glide.gamma=0.6`. A list sweeps a built-in method
    over its values."""
    dataset: dict[str, Any] = field(default_factory=dict)
    """`dataset.NAME.KEY` sets a parameter of [your simulator](own-study.md#a-simulator)."""
    metric: dict[str, Any] = field(default_factory=dict)
    """`metric.NAME.KEY` sets a parameter of [your metric](own-study.md#a-metric)."""
    labels: dict[str, str] = field(default_factory=dict)
    """`labels.NAME` gives a method, metric, data set, parameter or axis [another name](own-study.md#figures-and-labels)
    in tables and figures."""
    grid: Grid = field(default_factory=Grid)
    cases: list[Any] = field(default_factory=list)
    """Changes to the grid, for an experiment that is not one product. Each may have `more_methods` and a `track`. With
    `seeds` or `tuning_seeds`, a costly case has at most that many."""
    tracks: list[str] = field(default_factory=list)
    """Only the cases of these tracks run. An empty list stands for all."""
    standardize: bool = False
    """Whether columns of numbers are scaled to a variance of 1. That shows which methods rely on the variance growing
    along the causal order."""
    metrics: list[str] | None = None
    """[The metrics](metrics.md) in tables and figures. `null` takes those of the layout."""
    figure_metrics: list[str] | None = None
    """The metrics in figures, where they should differ from those in tables."""
    rank_by: str | None = None
    """The metric of the ranking across cases. `null` takes CPDAG SHD, or the nearest measure that a case has."""
    entries: list[str] = field(default_factory=list)
    """For `rank` alone: [colleagues' finished folders](ranking.md#several-peoples-methods-on-one-board), whose methods
    join the board."""
    paper_items: list[str] = field(default_factory=list)
    """The paper's tables and figures that are written to `out/paper` at the end."""
    width: str = "page"
    """`page` or `column`: the width of figures and LaTeX tables in a paper of two columns."""

    seeds: int = 1
    """The number of seeds, each of which draws a new graph and table. The budget sets it."""
    first_seed: int = 0
    """The first of those seeds."""
    tuning_seeds: int = 0
    """The number of further seeds on which each method [is tuned](ranking.md#tuning)."""
    time_limit: float | None = None
    """The seconds for one fit. The budget sets it."""
    memory_limit: float | None = None
    """The gigabytes for one fit. See [the limits](clusters.md#limits)."""
    skip_after_timeout: bool = False
    """Whether a method that has timed out on a case skips the larger ones."""
    main_methods: list[str] = field(default_factory=list)
    """The methods that run first, seed by seed."""
    others_time_limit: float | None = None
    """A shorter limit for the other built-in methods. It holds unless you give a `time_limit` or a `budget`."""
    substitutes: dict[str, str | None] = field(default_factory=dict)
    """Other methods in place of the experiment's, by name. `null` leaves a method out."""
    largest_only: list[str] = field(default_factory=list)
    """The methods that get only one seed of the largest cases."""

    out: str | None = None
    """The folder for the results. `null` takes `results/` and the experiment's name."""
    config_dir: str | None = None
    """The folder of your own methods, simulators, metrics and experiments. `null` takes `./conf`."""
    n_jobs: int = -1
    """The [cores](clusters.md#cores) for the whole sweep. With -1 it uses all."""
    threads: int | None = None
    """The threads for one fit. `null` gives one, or more when there are more cores than runs."""
    device: str = "auto"
    """`auto`, `cpu` or `cuda`, for the methods in torch other than MLP-NOTEARS."""
    fits_per_gpu: int = 1
    """How many fits share a GPU."""
    retry: list[str] = field(default_factory=list)
    """The stored outcomes to try again although no limit was raised: `timeout`, `out_of_memory` or `error`."""
    reuse: list[str] = field(default_factory=list)
    """`reference`, or folders, [whose runs are not fitted again](stored-runs.md#reuse)."""
    copy_tables: bool = False
    """Whether `out` gets copies of the columns of your own tables that were used."""
    shard: str | None = None
    """`i/N` runs [a fixed part of the plan](clusters.md#slurm), with i from 0."""
    dry_run: bool = False
    """With `true` the plan is printed, and nothing runs."""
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
