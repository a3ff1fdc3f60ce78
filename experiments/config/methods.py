"""From a method's entries to what will run, with its parameters checked."""

import contextlib
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from importlib import import_module
from itertools import product
from typing import Any

from baselines.adapters.preparation import prepared
from baselines.protocol import ADDED
from experiments.config.definitions import Definitions, Settings
from experiments.config.method_config import COMMON_KEYS, OPTIONAL_KEYS, SWITCHES, MethodConfig
from experiments.config.roles import ROLES
from experiments.config.user_functions import as_number, is_user_code
from experiments.config.user_methods import USER_KEYS, configure_user_method
from glide.errors import InputError, unknown
from glide.runtime.checks import check_choice, check_number

MOST_PATH_VALUES = 7  # so that no method is tuned more than another


def resolve(names: list[str], in_experiment: Settings, overrides: Settings, folder: str | None) -> list[MethodConfig]:
    """A parameter that is given as a list is swept: there is one result for each combination."""
    definitions = Definitions("method", in_experiment, overrides, folder)

    def variants(name: str) -> list[MethodConfig]:
        configs = configure(name, definitions.entries(name), definitions.changed(name))
        return [replace(config, set_by_user=tuple(sorted(definitions.set_by_user(name)))) for config in configs]

    for name in overrides:
        variants(name)
    if not names:
        raise InputError("There is no method to run. Name some, as in methods=[glide,pc].")
    return [variant for name in dict.fromkeys(names) for variant in variants(name)]


def configure(name: str, entries: dict[str, Any], changed: set[str]) -> list[MethodConfig]:
    """From all entries of a method. `changed` names those that differ from its definition."""
    reserved = (*COMMON_KEYS, *(USER_KEYS if is_user_code(entries) else ()))
    parameters = {key: value for key, value in entries.items() if key not in reserved}
    if (
        is_user_code(entries) and entries.get("role", "user") not in ROLES
    ):  # a function may have a parameter of that name
        parameters["role"], entries = entries["role"], entries | {"role": "user"}
    for switch in (*SWITCHES, "takes_gaps"):
        check_choice(f"method.{name}.{switch}", entries.get(switch, False), (True, False))
    check_choice(f"method.{name}.role", entries.get("role", "user"), ROLES)
    check_number(f"method.{name}.cost", entries.get("cost", 1), -1)
    check_number(f"method.{name}.cost_growth", entries.get("cost_growth", 2), -1, 10)
    optional = {key: entries[key] for key in OPTIONAL_KEYS if key in entries}
    path, grid = _checked_path(name, entries), _checked_grid(name, entries)
    if path and grid:
        raise InputError(f"The method {name!r} has both a sparsity_path and a tuning_grid. Keep one.")
    config = MethodConfig(name, str(entries["label"]), **optional, sparsity_path=path, tuning_grid=grid)
    not_for_blankets = InputError(f"Only GLIDE can be given the true blankets, and {name!r} is not based on it.")
    if config.true_blankets and is_user_code(entries):
        raise not_for_blankets
    if is_user_code(entries):
        return [configure_user_method(config, entries, parameters, changed)]
    try:
        method = import_module(str(entries["implementation"])).METHOD
    except (KeyError, ImportError, AttributeError):
        raise InputError(
            f"The method {name!r} needs a `function: file.py:name`, a `command` or a `base` method."
        ) from None
    if config.true_blankets and not method.takes_blankets:
        raise not_for_blankets
    if config.targets and not method.takes_targets:
        raise InputError(f"{name!r} cannot use targets. Remove its `targets`.")
    if config.sites and not config.targets and not method.takes_sites:
        raise InputError(f"{name!r} cannot use site labels. Remove its `sites`.")
    config = replace(
        config,
        implementation=entries["implementation"],
        version=str(method.version),
        true_edge_count=method.takes_edge_count,
        kernels=method.kernels,
        repeats=method.repeats,
        is_cpu_only=method.is_cpu_only,
        states_its_cost="cost" in changed,
    )
    config = replace(
        config, returns=method.returns, data=prepared(method, config.normal_scores).data, requires=method.requires
    )
    choices = [value if isinstance(value, list) and value else [value] for value in parameters.values()]
    variants = []
    for values in product(*choices):
        given = dict(zip(parameters, values, strict=True))
        checked = _checked(name, method.parameters, given)
        swept = {key for key, value in parameters.items() if isinstance(value, list)}
        shown = {key: checked.get(key, given[key]) for key in sorted(changed & given.keys() | swept)}
        variants.append(replace(config, parameters=checked, changed=shown))
    return variants


def _checked_path(name: str, entries: dict[str, Any]) -> dict[str, list[Any]]:
    path = entries.get("sparsity_path") or {}
    if not isinstance(path, Mapping) or len(path) > 1 or not all(isinstance(values, list) for values in path.values()):
        raise InputError(
            f"method.{name}.sparsity_path must name one parameter and its values, as in {{alpha: [0.01, 0.05]}}."
        )
    for values in path.values():
        if not 2 <= len(values) <= MOST_PATH_VALUES:
            raise InputError(f"method.{name}.sparsity_path has {len(values)} values. Give 2 to {MOST_PATH_VALUES}.")
    return {str(parameter): [as_number(value) for value in values] for parameter, values in path.items()}


def _checked_grid(name: str, entries: dict[str, Any]) -> list[dict[str, Any]]:
    grid = entries.get("tuning_grid") or []
    if not isinstance(grid, list) or not all(isinstance(setting, Mapping) for setting in grid):
        raise InputError(
            f"method.{name}.tuning_grid must be a list of settings, as in [{{alpha: 0.01}}, {{alpha: 0.05, depth: 2}}]."
        )
    if grid and not 2 <= len(grid) <= MOST_PATH_VALUES:
        raise InputError(f"method.{name}.tuning_grid has {len(grid)} settings. Give 2 to {MOST_PATH_VALUES}.")
    return [{str(parameter): as_number(value) for parameter, value in setting.items()} for setting in grid]


def tuning_variants(config: MethodConfig) -> list[MethodConfig]:
    """The method at each value of its sparsity path, or in each setting of its tuning grid."""
    key, point = ("tuning_grid", "setting") if config.tuning_grid else ("sparsity_path", "value")
    variants = [_with_setting(config, setting, key) for setting in config.settings_to_try]
    if len({repr(variant.identity) for variant in variants}) < len(variants):
        raise InputError(f"method.{config.name}.{key} has a {point} twice. Give each once.")
    return variants


def _with_setting(config: MethodConfig, setting: dict[str, Any], key: str) -> MethodConfig:
    changed = config.changed | setting
    if config.implementation:
        schema = import_module(config.implementation).METHOD.parameters
        return replace(config, parameters=_checked(config.name, schema, config.parameters | setting), changed=changed)
    given = {parameter: value for parameter, value in setting.items() if parameter != "edge_threshold"}
    for parameter in sorted(given.keys() & {*COMMON_KEYS, *USER_KEYS}):
        raise InputError(f"method.{config.name}.{key} must name a parameter or edge_threshold, not {parameter}.")
    parameters = config.parameters | given
    return configure_user_method(config, config.definition | parameters | setting, parameters, set(changed))


def _checked(name: str, schema: type[Any], given: dict[str, Any]) -> dict[str, Any]:
    types = {entry.name: entry.type for entry in fields(schema)}
    for key, value in given.items():
        if key not in types:
            raise unknown(f"parameter of {name}:", key, types)
        # 2 and 2.0 are one setting, and YAML reads 1e-3 as text.
        if types[key] in (float, float | None) and type(value) in (int, str):
            with contextlib.suppress(ValueError):
                given[key] = float(value)
    try:
        values = asdict(schema(**given))
    except (InputError, TypeError) as error:
        raise InputError(f"method.{name}: {error}") from None
    unused = {entry.name for entry in fields(schema) if entry.metadata == ADDED and values[entry.name] == entry.default}
    return {key: value for key, value in values.items() if key not in unused}
