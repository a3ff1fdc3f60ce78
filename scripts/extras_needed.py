"""Prints the extras that `glide-bench run` with these arguments needs and lacks. scripts/run installs them."""

import logging
import sys
from collections.abc import Sequence
from importlib.util import find_spec

import typer

from experiments.cli.app import app
from experiments.config.method_config import EXTRA_OF_MODULE
from glide.errors import InputError


def extras_needed(arguments: Sequence[str]) -> set[str]:
    lacking = {module: extra for module, extra in EXTRA_OF_MODULE.items() if find_spec(module) is None}
    if not lacking or "--help" in arguments:
        return set()
    from experiments.config.loading import load
    from experiments.config.multirun import commands_of
    from experiments.running.plan import plan

    command = typer.main.get_command(app).commands["run"]  # type: ignore[attr-defined]
    given = command.make_context("run", list(arguments), resilient_parsing=True).params
    commands = commands_of(given["overrides"] or (), given["multirun"], given["config_dir"], given["config_name"])
    needed = set()
    for named, experiments in () if given["cfg"] else (load(*command) for command in commands):
        if not named.config.dry_run:
            needed |= {module for run in plan(experiments) for module in run.method.requires}
    return {lacking[module] for module in needed & lacking.keys()}


if __name__ == "__main__":
    logging.disable()
    try:
        print(*sorted(extras_needed(sys.argv[1:])))
    except InputError:
        sys.exit(0)  # the command itself says what is wrong
