"""A method with all its settings, ready to be planned and loaded."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from baselines.adapters import command, function
from baselines.adapters.preparation import prepared
from baselines.protocol import ALL_DATA, Method
from experiments.config.roles import Role
from experiments.user_code.fingerprints import Code
from experiments.user_code.functions import UserFunction
from glide.files.thresholds import Reading
from glide.graph import Graph

# The keys of a method's YAML that are not its parameters.
DEFINING_KEYS = ("base", "implementation", "function", "command")
SWITCHES = ("sites", "targets", "true_blankets", "normal_scores")
OPTIONAL_KEYS = ("cost", "cost_growth", *SWITCHES, "role")
TUNING_KEYS = ("sparsity_path", "tuning_grid")
COMMON_KEYS = (*DEFINING_KEYS, "label", *OPTIONAL_KEYS, *TUNING_KEYS)
EXTRA_OF_MODULE = {"torch": "torch", "dagma": "torch", "pyagrum": "miic"}


@dataclass(frozen=True)
class MethodConfig:
    name: str
    label: str
    role: Role = "user"
    implementation: str = ""  # a module with a `METHOD`
    function: str = ""  # or the user's function
    study: str = ""  # or a statistic of the true graph
    parameters: dict[str, Any] = field(default_factory=dict)
    changed: dict[str, Any] = field(default_factory=dict)  # the parameters that differ from the method's definition
    version: str = "1"
    cost: float = 1.0  # rough seconds at 100 nodes and edges and 10,000 rows; cheap methods run first
    cost_growth: float = 2.0  # the power of the nodes with which that grows
    states_its_cost: bool = False  # whether the user set `cost`, which then counts before the reference's times
    sites: bool = False
    true_blankets: bool = False
    normal_scores: bool = False  # whether it gets the normal scores of the columns in place of their values
    takes_gaps: bool = False  # of a user's method
    returns: str = "dag"
    data: tuple[str, ...] = ALL_DATA
    requires: tuple[str, ...] = ()
    targets: bool = False
    code: Code | None = None  # of a user's function or program
    command: tuple[str, ...] = ()  # the words of the user's program, in place of a function
    true_edge_count: bool = False
    kernels: str = ""  # the estimator of ours whose kernels it needs
    repeats: str = "always"
    is_cpu_only: bool = False
    set_by_user: tuple[str, ...] = ()  # the parameters that the user's own files or command have changed
    definition: dict[str, Any] = field(default_factory=dict)  # of a user's method: its entries other than parameters
    edge_threshold: float | None = None
    sparsity_path: dict[str, list[Any]] = field(default_factory=dict)  # one parameter, with the values to tune it over
    tuning_grid: list[dict[str, Any]] = field(default_factory=list)  # or whole settings

    @property
    def settings_to_try(self) -> list[dict[str, Any]]:
        on_path = [{parameter: value} for parameter, values in self.sparsity_path.items() for value in values]
        return on_path or self.tuning_grid

    @property
    def reading(self) -> Reading:
        return Reading(f"{self.name}'s graph", self.returns, self.edge_threshold, f"method.{self.name}.edge_threshold=")

    @property
    def user_function(self) -> UserFunction | None:
        if self.code is None:
            return None
        return UserFunction("method", self.name, self.version, self.function, self.code, self.definition)

    def load(self, hosted_fit: Callable[..., Graph] | None = None) -> Method:
        """A user's function runs in this process, unless a `hosted_fit` calls it in another."""
        if self.function:
            method = function.as_method(self.function, self.reading, self.data, self.requires, self.takes_gaps)
            method = replace(method, fit=hosted_fit or method.fit)
        elif self.command:
            method = command.as_method(self.command, self.reading, self.data, self.takes_gaps)
        else:
            method = import_module(self.implementation).METHOD
        return prepared(method, self.normal_scores)

    @cached_property
    def variant(self) -> tuple[str, str]:
        return self.name, repr(self.parameters)

    @property
    def identity(self) -> list[Any]:
        """All that can change its results."""
        switches = (["normal_scores"] if self.normal_scores else []) + (["targets"] if self.targets else [])
        return [self.name, self.version, self.parameters, self.sites, self.true_blankets, *switches]

    @property
    def is_outside_the_paper(self) -> bool:
        """Those that `peers=false` leaves out."""
        return self.role == "peer" or self.true_edge_count

    @property
    def uses_gpu(self) -> bool:
        return "torch" in self.requires and not self.is_cpu_only

    def unused_parameters(self, kind_of_data: str) -> dict[str, str]:
        """Those that the user has set, and that change nothing on this kind of table, each with the reason."""
        if not self.implementation or not self.set_by_user or self.normal_scores:
            return {}
        method = import_module(self.implementation).METHOD
        unused = method.unused_parameters(method.parameters(**self.parameters), kind_of_data)
        return {key: reason for key, reason in unused.items() if key in self.set_by_user}

    def missing_library(self) -> str | None:
        for module in (name.partition(".")[0] for name in self.requires):
            if find_spec(module) is None:
                return f"needs {module}: pip install {module}" + (
                    f" (the extra [{EXTRA_OF_MODULE.get(module)}])" if module in EXTRA_OF_MODULE else ""
                )
        return None
