"""`--multirun`: the commands that one command line stands for."""

import re
from collections.abc import Sequence
from itertools import product

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from experiments.config.arguments import split
from experiments.config.catalogue import group_files
from experiments.config.primary import Primary
from glide.errors import InputError


class _Catalogue:
    """What Hydra's parser asks of a config loader, for `glob(…)`."""

    def __init__(self, config_dir: str | None) -> None:
        self._config_dir = config_dir

    def get_group_options(self, group_name: str, **_: object) -> list[str]:
        return list(group_files(group_name.removesuffix("s"), self._config_dir))


def expand_sweeps(arguments: Sequence[str]) -> list[list[str]]:
    """The arguments of each combination of `a,b`, `range(…)`, `choice(…)` and `glob(…)`."""
    parser = OverridesParser.create(_Catalogue(split(arguments).settings.get("config_dir")))  # type: ignore[arg-type]

    def choices(argument: str) -> list[str]:
        try:
            (override,) = parser.parse_overrides([argument])
        except HydraException:  # a path perhaps, and otherwise refused later
            return [argument]
        if not override.is_sweep_override():
            return [argument]
        if not override.is_discrete_sweep() or not (values := list(override.sweep_string_iterator())):
            raise InputError(f"Cannot sweep {argument}. List at least one value, as in seeds=1,2 or seeds=range(1,3).")
        return [f"{override.get_key_element()}={value}" for value in values]

    return [list(combination) for combination in product(*map(choices, arguments))]


def with_job(arguments: Sequence[str], number: int) -> list[str]:
    """The arguments of one command of a multirun, which then give the same folder when they are run alone."""
    overrides = [argument for argument in arguments if "out" not in split([argument]).settings and "${" not in argument]
    job = {"num": str(number), "id": str(number), "override_dirname": ",".join(sorted(overrides))}
    return [re.sub(r"\$\{hydra[:.]job\.(\w+)\}", lambda key: job.get(key[1], key[0]), text) for text in arguments]


def commands_of(
    overrides: Sequence[str], multirun: bool, config_dir: str | None, config_name: str | None
) -> list[tuple[list[str], Primary | None]]:
    """The arguments and the primary config of each command that a command line stands for."""
    arguments = [*([f"config_dir={config_dir}"] if bool(config_dir) and not config_name else []), *overrides]
    primaries: Sequence[Primary | None] = Primary.read_all(config_dir, config_name) if config_name else [None]
    combinations = product(expand_sweeps(arguments) if multirun else [arguments], primaries)
    return [(with_job(combination, job), primary) for job, (combination, primary) in enumerate(combinations)]
