"""From the command line to each experiment's config. Hydra composes it, and our messages replace its own.

Later layers win: the budget, the experiment, the experiments that include it, --config-name, the command line.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, cast

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

import conf
from experiments.config.arguments import GROUPS, KEYS, Arguments, method_overrides, split, value_of
from experiments.config.catalogue import group_files, read_yaml, user_folder
from experiments.config.definitions import Definitions, Settings
from experiments.config.primary import Layer, Primary, flattened
from experiments.config.schema import OF_WHOLE_COMMAND, Config
from glide.errors import InputError, unknown

_NOT_PASSED_DOWN = ("title", "include", "paper_items")


@dataclass(frozen=True)
class Experiment:
    name: str
    config: Config
    typed: frozenset[str]  # the keys given on the command line, which beat the experiment's cases and the budget
    method_overrides: dict[str, dict[str, Any]]
    groups: dict[str, str] = field(default_factory=dict, compare=False)
    # The whole config with the methods' typed settings, before and after its interpolations are resolved.
    written: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    resolved: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def as_yaml(self, resolve: bool) -> str:
        content = self.resolved if resolve else self.written
        return yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None)

    @property
    def substitutes(self) -> dict[str, str | None]:
        """A method that is named on the command line is never replaced."""
        more = [name for case in self.config.cases if isinstance(case, dict) for name in case.get("more_methods", ())]
        names = [] if "methods" in self.typed else [*self.methods, *more]
        return {name: other for name, other in self.config.substitutes.items() if name in names}

    @property
    def methods(self) -> list[str]:
        """Those that run on every case."""
        has_peers = self.config.peers and "methods" not in self.typed
        return [*self.config.methods, *(self.config.peer_methods if has_peers else ())]

    @property
    def drops_peers(self) -> bool:
        """Where `peer_methods` lists them apart, the default takes no method from a list of the user's own."""
        return not self.config.peers and ("peers" in self.typed or not self.config.peer_methods)


def load(arguments: Sequence[str], primary: Primary | None = None) -> tuple[Experiment, list[Experiment]]:
    """The experiment that was named, and those to run: itself, or the ones that it includes."""
    given, file = split(arguments), primary or Primary("", {}, {}, frozenset())
    groups = file.groups | {group: given.settings.pop(group) for group in GROUPS if group in given.settings}
    groups = {group: choice for group, choice in groups.items() if group not in given.deleted}
    typed = {key: value_of(key, text) for key, text in given.settings.items()}
    config_dir = typed.get("config_dir", file.values.get("config_dir"))
    if "experiment" not in groups and not primary:
        names = ", ".join(group_files("experiment", config_dir))
        raise InputError(f"Name an experiment, as in experiment=demo. Choices: {names}.")
    # The saved settings of one launcher are not those of another.
    saved = {
        key: value
        for key, value in file.values.items()
        if groups.get("launcher") == file.groups.get("launcher") or key in file.typed or not key.startswith("launcher.")
    }
    typed_before = {key: value for key, value in saved.items() if key in file.typed}
    top = frozenset([*typed_before, *typed])
    named = _compose(groups, saved, given, config_dir)
    named = replace(named, name=groups.get("experiment", file.name), typed=named.typed | top)
    named.config.launcher.check_is_used()
    for key in given.added:
        if f"${{{key}}}" not in repr(named.written) + repr(typed):
            raise unknown("key", key, KEYS)

    def included(including: Experiment, above: Layer, path: tuple[str, ...]) -> Iterator[Experiment]:
        if not including.config.include:
            yield including
            return
        # An experiment that is told on the command line to include others is no more than a name for the command.
        above = above if "include" in top and including is named else _stated_by(including, config_dir) | above
        for name in including.config.include:
            if name in path["include" in top :]:
                raise InputError(
                    f"The experiment {name!r} includes itself. Take it out of the `include` of {path[-1]!r}."
                )
            passed = {key: value for key, value in typed_before.items() if key != "include"}
            inner = _compose(groups | {"experiment": name}, above | passed, given, config_dir, ["include"])
            inner = replace(inner, typed=inner.typed | top - {"include"} | above.keys() - {"methods"})
            _check_agrees(inner, named, config_dir)
            yield from included(inner, above, (*path, name))

    return named, list(included(named, {}, (named.name,)))


def _stated_by(experiment: Experiment, config_dir: str | None) -> Layer:
    """The settings that its own file states, or one that it builds on."""
    files, waiting = group_files("experiment", config_dir), [experiment.name]
    keys: Layer = {}
    for name in waiting:
        content = read_yaml(files[name]) if name in files else {}
        bases = (str(entry).rpartition("/")[2] for entry in content.get("defaults") or ())
        waiting += [base for base in bases if base not in waiting]
        keys = flattened(content) | keys
    return {key: value for key, value in keys.items() if key not in _NOT_PASSED_DOWN}


def _check_agrees(inner: Experiment, named: Experiment, config_dir: str | None) -> None:
    for key in {key.partition(".")[0] for key in _stated_by(inner, config_dir)} & set(OF_WHOLE_COMMAND):
        if getattr(inner.config, key) != getattr(named.config, key):
            raise InputError(
                f"{inner.name} sets {key}, which holds for a whole command. Set it in {named.name} or on the "
                "command line."
            )


def _compose(
    groups: dict[str, str], layer: Layer, given: Arguments, config_dir: str | None, leave_out: Collection[str] = ()
) -> Experiment:
    """The `layer` lies between the groups and the command line. Of that, the keys to `leave_out` do not apply."""
    for group, choice in groups.items():
        files = group_files(group, config_dir)
        if choice not in files:
            raise unknown(group, choice, files)
        flattened(read_yaml(files[choice]), "launcher." if group == "launcher" else "")
    overrides = [f"{group}={choice}" for group, choice in groups.items()]
    overrides += [] if "experiment" in groups else ["~experiment"]
    if (folder := user_folder(config_dir)).is_dir():
        overrides.append(f"hydra.searchpath=[{QuotedString(f'file://{folder}', Quote.single).with_quotes()}]")
    with _with_short_messages(), initialize_config_dir(str(conf.FOLDER), version_base="1.3"):
        nested = OmegaConf.create()
        for key, value in layer.items():
            OmegaConf.update(nested, key, value)
        ConfigStore.instance().store(name="glide_bench_schema", node=Config)
        ConfigStore.instance().store(name="glide_bench_layer", node=nested)
        composed = compose("config", [*overrides, *given.for_hydra(leave_out)], return_hydra_config=True)
        HydraConfig.instance().set_config(composed)
        written = {key: value for key, value in _as_dict(composed).items() if key != "hydra"}
        for key in set(given.deleted) - {*GROUPS, *given.settings}:
            _unset(written, key)
        of_methods = method_overrides([f"{key}={text}" for key, text in given.settings.items()])
        config, of_methods, resolved = _resolved(written, of_methods, config_dir)
    config.config_dir = config_dir
    config.labels |= given.labels
    config.check()
    typed = frozenset([*groups, *set(given.deleted) & {"time_limit"}])
    labels = {"labels": {name: text.replace("${", r"\${") for name, text in config.labels.items()}}
    written, resolved = (_with_methods(content, of_methods) | labels for content in (written, resolved))
    return Experiment(groups.get("experiment", ""), config, typed, of_methods, groups, written, resolved)


def _as_dict(config: Any, resolve: bool = False) -> dict[str, Any]:
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=resolve))


def _unset(content: dict[str, Any], key: str) -> None:
    """For `~key`. Hydra would refuse a key whose value is null, and leave a hole where ours have a default."""
    *path, entry = key.split(".")
    holder, defaults = content, _as_dict(_schema())
    for part in path:
        holder, defaults = holder.get(part, {}), defaults.get(part, {})
    if entry in defaults:
        holder[entry] = defaults[entry]
    elif entry in holder:
        del holder[entry]
    else:
        raise InputError(f"~{key} deletes nothing, since the experiment does not set it. Leave it out.")


def _with_methods(content: dict[str, Any], settings: Settings) -> dict[str, Any]:
    stated = content.get("method", {})
    return content | {"method": stated | {name: stated.get(name, {}) | dict(settings[name]) for name in settings}}


def _resolved(
    content: dict[str, Any], of_methods: dict[str, dict[str, Any]], config_dir: str | None
) -> tuple[Config, dict[str, dict[str, Any]], dict[str, Any]]:
    """An interpolation may name a parameter of any method."""
    if "${" in repr([content, of_methods]):
        definitions = Definitions("method", content["method"], of_methods, config_dir)
        named = set(re.findall(r"\$\{method\.(\w+)\.", repr([content, of_methods]))) & definitions.names
        scope = OmegaConf.create(content | {"method": {name: definitions.entries(name) for name in named}})

        def filled(value: Any) -> Any:
            return _as_dict(OmegaConf.create({"value": value}, parent=scope), resolve=True)["value"]

        content = {key: filled(value) if key == "method" else _value_of(scope, key) for key, value in content.items()}
        of_methods = {
            name: {key: value if key == "label" else filled(value) for key, value in settings.items()}
            for name, settings in of_methods.items()
        }
    known = {key: value for key, value in content.items() if key in Config.__dataclass_fields__}
    return cast(Config, OmegaConf.to_object(OmegaConf.merge(_schema(), known))), of_methods, content


def _value_of(scope: DictConfig, key: str) -> Any:
    return _as_dict(scope[key], resolve=True) if OmegaConf.is_config(scope[key]) else scope[key]


@cache
def _schema() -> DictConfig:
    return OmegaConf.structured(Config)


@contextmanager
def _with_short_messages() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        cause = error.__cause__ or error
        place = getattr(cause, "full_key", None) or getattr(error, "full_key", None) or "the configuration"
        hint = "" if place != "the configuration" else " An experiment's YAML starts with `# @package _global_`."
        raise InputError(f"Cannot use {place}: {str(cause).splitlines()[0].rstrip('.')}.{hint}") from None
