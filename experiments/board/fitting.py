"""The sweeps of `rank`, which get no report of their own."""

from collections.abc import Sequence

from experiments.analysis.tuned_runs import runs_at_chosen_values
from experiments.exhibits.summaries import write_summaries
from experiments.running.plan import Run
from experiments.running.sweep import exit_code, fit, plan_command
from experiments.store.folder import Store


def fit_and_summarise(arguments: Sequence[str]) -> tuple[int, list[Run] | None]:
    """The exit code, and the runs of the command if they have all been tried."""
    command = plan_command(arguments)
    fitted = fit(command, [command], runs_at_chosen_values)
    if isinstance(fitted, int):
        return fitted, None
    if Store(command.out).paths():
        write_summaries([command.out], command.out)
    return exit_code(fitted), None if fitted.cut_short else fitted.runs
