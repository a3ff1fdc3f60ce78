"""`glide-bench rank`: fits the newcomers on the suite, and writes the board."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

from datagen.datasets import kind_of_data
from experiments.board.entries import read_entries
from experiments.board.fitting import fit_and_summarise
from experiments.board.machine_speed import MachineSpeed, measure_speed, unscaled_notes
from experiments.board.standings import Board, build_board, groups_of
from experiments.board.suite import Suite, whole_suite
from experiments.board.tables import lacking_notes, places_table, standing_table
from experiments.board.writing import board_files
from experiments.config.arguments import refuse_unused
from experiments.config.catalogue import group_files
from experiments.config.loading import Experiment, load
from experiments.config.method_config import MethodConfig
from experiments.config.methods import resolve
from experiments.config.schema import Config
from experiments.config.tuning import SUITE
from experiments.config.vocabulary import adopt
from experiments.exhibits.drawing import drawn_once
from experiments.output.console import note
from experiments.output.files import write_listed_files
from experiments.output.parallel import drawing_on
from experiments.render.formats import to_text
from experiments.render.widths import width_named
from experiments.running.measuring import measure, metrics_of
from experiments.store.folder import REFERENCE, Store, read_record
from experiments.store.metric_values import MetricValues, values_in, with_values
from experiments.store.record import Record
from glide.errors import InputError
from glide.metrics.table import METRICS

# The keys that would change the tables, or have some of them left out.
_FROZEN = (
    *("experiment", "include", "study", "budget", "grid", "cases", "standardize", "seeds", "first_seed"),
    *("methods", "peers", "peer_methods", "largest_only", "skip_after_timeout", "shard"),
)
_OF_FITS = ("time_limit", "memory_limit", "tuning_seeds", "threads", "device", "fits_per_gpu", "retry", "launcher")
_UNUSED = (
    *("metrics", "figure_metrics", "layout", "title", "paper_items", "copy_tables", "dataset"),
    *("main_methods", "others_time_limit", "substitutes"),
)
_DEFAULTS = ("threads=1", f"reuse={REFERENCE}", "out=results/rank")


def rank(words: Sequence[str], config_dir: str | None) -> int:
    """`words` are the methods and the settings. Returns the exit code."""
    settings = [*_DEFAULTS, *([f"config_dir={config_dir}"] if config_dir else []), *filter(_is_setting, words)]
    for key in (re.split(r"[.=]", setting.lstrip("+~"))[0] for setting in settings):
        if key in _FROZEN:
            raise InputError(
                f"The suite is frozen, so rank takes no {key}. Name methods as in `glide-bench rank mine`, or use "
                f"`glide-bench run experiment={SUITE}` for a comparison of your own."
            )
    names, definitions = _newcomers([word for word in words if not _is_setting(word)])
    arguments = [f"experiment={SUITE}", *([f"methods=[{','.join(names)}]"] if names else []), *definitions, *settings]
    experiment = load(arguments)[0]
    config, out = experiment.config, Path(experiment.config.out or "").expanduser().absolute()
    refuse_unused(experiment.typed, _UNUSED, "rank", "The board has its own layout. rank_by=METRIC sets its metric.")
    methods, metrics = _checked_methods(experiment, names, out), metrics_of([experiment])
    if config.rank_by in METRICS and METRICS[config.rank_by].compute is None:
        raise InputError(f"The board ranks by a metric of the graphs, and {config.rank_by} is none. Choose another.")
    suite, code, records, speed = Suite.stored(config.tracks, bool(metrics)), 0, list[Record](), MachineSpeed()
    if config.rank_by in METRICS:
        _check_has_values(config.rank_by, suite)
    entries = read_entries(config.entries, suite)
    if names:
        _check_can_be_ranked(methods, suite)
        suite.check_draws_the_same()
        code, runs = fit_and_summarise([word for word in arguments if not word.lstrip("+").startswith("entries=")])
        paths = [Store(out).path(SUITE, run.key) for run in runs or ()]
        if runs is None or not all(path.exists() for path in paths):
            note("Nothing is ranked before all runs have ended. The same command carries on, and then ranks.")
            return code
        suite.check_had_the_same(records := [read_record(path) for path in paths])
        if any(record.seconds and record.reused_from != REFERENCE for record in records):
            speed = measure_speed(settings, out / "clock")
    elif config.dry_run:
        print("No method is named, so nothing would be fitted.")
        return 0
    else:
        typed = [word.lstrip("+~").partition("=")[0] for word in words]
        refuse_unused(typed, _OF_FITS, "rank without a method", "It fits nothing. Name a method, or leave the key out.")
    of_user = []
    for metric in metrics:
        tested = [
            record for record in chain(suite.records, records, *entries) if record.seed in suite.seeds[record.data]
        ]
        values, is_whole = measure(metric, tested, values_in([out], []).get(metric.name), out)
        if not is_whole:
            raise InputError(f"Nothing is ranked, since {metric.name} failed. Mend it, and give the same command.")
        of_user.append(values)
    adopt({values.name: values.metric for values in of_user}, config.labels)
    suite = replace(suite, of_user=of_user) if of_user else suite
    records, *entries = ([with_values(record, of_user) for record in own] for own in (records, *entries))
    with drawing_on(config.n_jobs):
        _publish(suite, records, entries, speed, config, of_user, out)
    note(f"The board: {out / 'leaderboard.html'}")
    return code


def _publish(
    suite: Suite,
    records: list[Record],
    entries: list[list[Record]],
    speed: MachineSpeed,
    config: Config,
    of_user: list[MetricValues],
    out: Path,
) -> None:
    """Prints the places, and then draws."""
    of_newcomers = list(chain(records, *entries))

    @cache
    def ranked() -> tuple[Board, list[str]]:
        note(f"Ranking {len(suite.records) + len(of_newcomers):,} runs.")
        board = build_board(suite, records, speed.slowness, config.rank_by, entries)
        if records and not board.newcomers:
            raise InputError(f"No fit was tried: {', '.join(sorted({str(record.reason) for record in records}))}.")
        notes = ([speed.text] if speed.text else []) + unscaled_notes(board.defaults)
        if entries:
            notes.append(
                "The entries are ranked by their own records, which `glide-bench verify DIR --run-code` checks. "
                "Their times are from other machines, and are not scaled."
            )
        if config.rank_by:
            notes.append(f"The places are by {config.rank_by}. All methods were still tuned for their track's measure.")
        if records and config.time_limit != suite.time_limit:
            limit = f"a limit of {config.time_limit:g} s" if config.time_limit else "no time limit"
            notes.append(f"The newcomers had {limit} for a fit, and the rivals {suite.time_limit:g} s.")
        return board, notes

    def drawn() -> dict[str, str | bytes]:
        board, notes = ranked()
        return board_files(board, of_newcomers, notes, width_named(config.width), of_user)

    sizes = [len(own) for own in (records, *entries)]
    settings = [sizes, suite.identity, config.rank_by, config.time_limit, config.width, speed]
    print(drawn_once(of_newcomers, ["places", settings], lambda: _as_text(*ranked())), flush=True)
    write_listed_files(out, drawn_once(of_newcomers, ["board", settings], drawn), "board")


def _is_setting(word: str) -> bool:
    return "=" in word or word.startswith("~")


def _newcomers(words: Sequence[str]) -> tuple[list[str], list[str]]:
    """Their names, and the settings that define those that are given as `file.py:function`."""
    names, definitions = list[str](), list[str]()
    for word in words:
        name = word.rpartition(":")[2]
        if not re.fullmatch(r"[\w-]+", name):
            raise InputError(f"Cannot read the method {word!r}. Give its name, or a function as in mine.py:learn.")
        if ":" in word:
            while name in (*names, *group_files("method")):
                name += "_own"
            definitions.append(f"method.{name}.function={word}")
        names.append(name)
    return names, definitions


def _checked_methods(experiment: Experiment, names: list[str], out: Path) -> list[MethodConfig]:
    config = experiment.config
    if Store(out).is_reference or out.is_file():
        raise InputError(f"out={out} cannot hold the board. Name another folder.")
    for name in experiment.method_overrides.keys() - set(names):
        raise InputError(
            f"method.{name} is set, but {name} is not to be ranked. Name it, as in `glide-bench rank {name}`."
        )
    if "tuning_seeds" in experiment.typed and config.tuning_seeds > (most := whole_suite().config.tuning_seeds):
        raise InputError(f"The rivals had {most} tuning seeds, so tuning_seeds can be at most that.")
    methods = resolve(names, config.method, experiment.method_overrides, config.config_dir) if names else []
    for method in methods:
        if method.true_blankets:
            raise InputError(
                f"{method.name} is given more than the table, so it does not compete. Rank another method."
            )
        if lacking := method.missing_library():
            raise InputError(f"{method.name} {lacking}.")
    return methods


def _check_can_be_ranked(methods: Sequence[MethodConfig], suite: Suite) -> None:
    """A place needs every table of a track, or of a kind of data."""
    groups = {name: cases for name, _, cases in groups_of(suite)}
    for method in methods:
        takes, mend = f"{method.name} takes only {' and '.join(method.data)} tables", "widen its `data`"
        entered = {case for case in suite.tracks if kind_of_data(case) in method.data}
        if method.sites or method.targets:
            takes, mend = (
                f"{method.name} needs sites or targets, which only `interventions` gives",
                "rank its plain form",
            )
            entered = {case for case in entered if case.gives_targets}
        closed = [name for name, cases in groups.items() if not entered.issuperset(cases)]
        if len(closed) == len(groups):
            raise InputError(f"{takes}, so it would get no place in these tracks. Choose others, or {mend}.")
        if closed:
            note(f"{takes}, so it gets no place in: {', '.join(closed)}.")


def _check_has_values(metric: str, suite: Suite) -> None:
    with_values = {record.data for record in suite.records if record.metrics.get(metric) is not None}
    if lacking := dict.fromkeys(track for case, track in suite.tracks.items() if case not in with_values):
        raise InputError(f"{metric} is not defined on some cases of: {', '.join(lacking)}. Choose other tracks=[…].")


def _as_text(board: Board, notes: list[str]) -> str:
    tables = [places_table(board, label) for label in board.newcomers]
    if not board.newcomers and board.divisions:
        tables = [standing_table(board, board.divisions[0], setting) for setting in board.divisions[0].standings]
    lacking = [f"{division.title}. {text}" for division in board.divisions for text in lacking_notes(division)]
    return "\n".join([*map(to_text, tables), *notes, *lacking])
