"""A user's metric, from its YAML in `conf/metric/`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, cast

from experiments.config.user_functions import as_number, user_function
from experiments.user_code.fingerprints import short_hash
from experiments.user_code.functions import UserFunction
from glide.errors import InputError
from glide.runtime.checks import check_choice, check_number

Better = Literal["lower", "higher"] | None
_USUAL_SECONDS = 60


@dataclass(frozen=True)
class UserMetric:
    function: UserFunction
    label: str
    better: Better  # None if it only describes
    parameters: dict[str, Any]
    seconds: float  # the limit for one graph
    changed: dict[str, Any]  # the entries that a command or an experiment has set

    @property
    def name(self) -> str:
        return self.function.name

    @property
    def version(self) -> str:
        return short_hash(json.dumps([self.function.version, self.parameters], sort_keys=True).encode())


def configure_metric(name: str, entries: Mapping[str, Any], changed: Mapping[str, Any]) -> UserMetric:
    better, seconds = entries.get("better"), entries.get("time_limit", _USUAL_SECONDS)
    if better is not None:
        check_choice(f"metric.{name}.better", better := str(better).lower(), ("lower", "higher"))
    check_number(f"metric.{name}.time_limit", seconds, 0)
    function, parameters = user_function("metric", name, entries, ("better", "time_limit"))
    if len(function.accepted) < 2 and "args" not in function.accepted:
        raise InputError(f"The metric {name!r} must take two graphs, as in `def {name}(truth, found)`.")
    parameters = {key: as_number(value) for key, value in parameters.items()}
    return UserMetric(function, str(entries["label"]), cast(Better, better), parameters, seconds, dict(changed))
