"""From a method's name to what will run: its YAML, the experiment's changes, then the command line's."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields, replace
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import conf
from baselines.adapters.preparation import prepared
from baselines.protocol import ADDED
from experiments.config.catalogue import group_files, read_yaml
from experiments.config.method_config import COMMON_KEYS, DEFINING_KEYS, OPTIONAL_KEYS, MethodConfig
from experiments.config.own_methods import OWN_KEYS, anchored, configure_own, is_own
from glide.errors import InputError, unknown
from glide.runtime.checks import check_choice, check_number

Definitions = Mapping[str, Mapping[str, Any]]

MOST_PATH_VALUES = 7  # so that no method is tuned more than another


def resolve(
    names: list[str], in_experiment: Definitions, overrides: Definitions, folder: str | None
) -> list[MethodConfig]:
    """A parameter that is given as a list is swept: there is one result for each combination."""
    files = group_files("method", folder)
    for name, entries in in_experiment.items():
        if not isinstance(entries, Mapping):
            raise InputError(f"method.{name} should hold settings, as in method.{name}.label=Mine.")

    def defines(entries: Mapping[str, Any]) -> bool:
        return bool(entries.keys() & set(DEFINING_KEYS))

    def changes(name: str) -> dict[str, Any]:
        return {**in_experiment.get(name, {}), **overrides.get(name, {})}

    known = {*files, *(name for name in (*in_experiment, *overrides) if defines(changes(name)))}

    def definition(name: str, seen: tuple[str, ...] = ()) -> dict[str, Any]:
        if name not in known:
            raise unknown("method", name, known)
        if name in seen:
            raise InputError(f"The method {name!r} is its own base. Base it on another.")
        if name in files:
            stated = anchored(read_yaml(files[name]), files[name].parent)
        else:
            stated = anchored(
                dict(in_experiment[name] if defines(in_experiment.get(name, {})) else changes(name)), Path()
            )
        base = definition(str(stated.pop("base")), (*seen, name)) if "base" in stated else {}
        return base | {"label": name} | stated

    def variants(name: str) -> list[MethodConfig]:
        entries = definition(name)
        changed = {key: value for key, value in anchored(changes(name), Path()).items() if key != "base"}
        if name in files and defines(changes(name)):
            raise InputError(f"{name!r} is already a method. Give yours another name.")
        configs = configure(
            name, entries | changed, {key for key in changed if changed[key] != entries.get(key, MISSING)}
        )
        usual = built_in_definition(name)
        set_by_user = tuple(key for key, value in (entries | changed).items() if value != usual.get(key, MISSING))
        return [replace(config, set_by_user=set_by_user) for config in configs]

    def built_in_definition(name: str) -> dict[str, Any]:
        """That of the nearest built-in method on which it is based."""
        if name in files and files[name].is_relative_to(conf.FOLDER):
            return definition(name)
        base = (read_yaml(files[name]) if name in files else changes(name)).get("base")
        return built_in_definition(str(base)) if base else {}

    for name in overrides:
        variants(name)
    if not names:
        raise InputError("There is no method to run. Name some, as in methods=[glide,pc].")
    return [variant for name in dict.fromkeys(names) for variant in variants(name)]


def configure(name: str, entries: dict[str, Any], changed: set[str]) -> list[MethodConfig]:
    """From all entries of a method. `changed` names those that differ from its definition."""
    reserved = (*COMMON_KEYS, *(OWN_KEYS if is_own(entries) else ()))
    parameters = {key: value for key, value in entries.items() if key not in reserved}
    for switch in ("sites", "targets", "true_blankets", "normal_scores", "takes_gaps"):
        check_choice(f"method.{name}.{switch}", entries.get(switch, False), (True, False))
    check_number(f"method.{name}.cost", entries.get("cost", 1), -1)
    check_number(f"method.{name}.cost_growth", entries.get("cost_growth", 2), -1, 10)
    optional = {key: entries[key] for key in OPTIONAL_KEYS if key in entries}
    config = MethodConfig(name, str(entries["label"]), **optional, sparsity_path=_checked_path(name, entries))
    not_for_blankets = InputError(f"Only GLIDE can be given the true blankets, and {name!r} is not based on it.")
    if config.true_blankets and is_own(entries):
        raise not_for_blankets
    if is_own(entries):
        return [configure_own(config, entries, parameters, changed)]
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
    if not isinstance(path, Mapping) or len(path) > 1 or not all(isinstance(own, list) for own in path.values()):
        raise InputError(
            f"method.{name}.sparsity_path must name one parameter and its values, as in {{alpha: [0.01, 0.05]}}."
        )
    for values in path.values():
        if not 2 <= len(values) <= MOST_PATH_VALUES:
            raise InputError(f"method.{name}.sparsity_path has {len(values)} values. Give 2 to {MOST_PATH_VALUES}.")
    return {str(parameter): [_as_number(value) for value in values] for parameter, values in path.items()}


def _as_number(value: Any) -> Any:
    """YAML reads 1e-3 as text."""
    return float(value) if isinstance(value, str) and re.fullmatch(r"[+-]?\d+\.?\d*e[+-]?\d+", value) else value


def along_path(config: MethodConfig) -> list[MethodConfig]:
    """The method at each value of its sparsity path."""
    variants = [
        _with_value(config, parameter, value) for parameter, values in config.sparsity_path.items() for value in values
    ]
    if len({repr(variant.identity) for variant in variants}) < len(variants):
        raise InputError(f"method.{config.name}.sparsity_path has a value twice. Give each once.")
    return variants


def _with_value(config: MethodConfig, parameter: str, value: Any) -> MethodConfig:
    changed = config.changed | {parameter: value}
    if config.implementation:
        schema = import_module(config.implementation).METHOD.parameters
        parameters = _checked(config.name, schema, config.parameters | {parameter: value})
        return replace(config, parameters=parameters, changed=changed)
    if parameter in (*COMMON_KEYS, *OWN_KEYS) and parameter != "edge_threshold":
        raise InputError(
            f"method.{config.name}.sparsity_path must name a parameter or edge_threshold, not {parameter}."
        )
    parameters = config.parameters | ({} if parameter == "edge_threshold" else {parameter: value})
    return configure_own(config, config.definition | parameters | {parameter: value}, parameters, set(changed))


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
