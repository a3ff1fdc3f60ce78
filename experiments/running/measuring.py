"""Computes a user's metrics from the stored graphs. Nothing is fitted for that."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from experiments.config.catalogue import user_folder
from experiments.config.definitions import Definitions
from experiments.config.loading import Experiment
from experiments.config.method_config import DEFINING_KEYS
from experiments.config.user_metrics import UserMetric, configure_metric
from experiments.output.console import note, progress_bar
from experiments.store.graphs import graphs_of
from experiments.store.metric_values import MetricValues, is_free_name, is_measurable, place_of, values_in, write_values
from experiments.store.reading import records_of, run_text
from experiments.store.record import Record
from experiments.store.snapshot import copy_opened_code
from experiments.user_code.functions import HostedFunction
from experiments.user_code.hosting import FunctionFailedError, HostEndedError
from glide.errors import InputError
from glide.graph import Graph
from glide.metrics.table import METRICS, check_metrics

_MOST_ENDINGS = 3  # of a metric's process, by a crash or its limit. Each costs seconds, so the rest is then left out


def metrics_of(experiments: Iterable[Experiment]) -> list[UserMetric]:
    """The user's metrics that these experiments name."""
    found: dict[str, UserMetric] = {}
    for config in (experiment.config for experiment in experiments):
        definitions = _definitions(config.metric, config.config_dir)
        for name in sorted(config.metric.keys() - definitions.names):
            raise InputError(
                f"metric.{name} is set, and {name} is not one of your metrics. labels.{name} renames one of ours."
            )
        for name in (name for names in config.named_metrics.values() for name in names if name not in METRICS):
            metric = configure_metric(name, definitions.entries(name), config.metric.get(name, {}))
            if found.setdefault(name, metric).version != metric.version:
                raise InputError(f"Two experiments set the metric {name!r} differently. Give each its own name.")
        if (by := config.rank_by) and (found[by] if by in found else METRICS[by]).better is None:
            raise InputError(f"rank_by={by} cannot rank, since it has no `better: lower` or `better: higher`.")
    return list(found.values())


def _definitions(stated: Mapping[str, Any], config_dir: str | None) -> Definitions:
    definitions = Definitions("metric", stated, {}, config_dir)
    for name in sorted(name for name in definitions.names if not is_free_name(name)):
        raise InputError(f"A metric of yours cannot be called {name!r}. Take a word that is no column of runs.csv.")
    return definitions


def measure_folders(
    folders: Sequence[Path],
    out: Path,
    config_dir: str | None,
    names: Sequence[str] = (),
    known: Sequence[UserMetric] = (),
) -> bool:
    """The `known` metrics, and those that are named or stored and that the user's own `conf/metric/` defines.

    A folder's own definitions are never run. Returns whether every value could be computed.
    """
    stored = values_in([*folders, out], [])
    is_the_users = config_dir or not any(user_folder(None).is_relative_to(folder.resolve()) for folder in folders)
    defined: Collection[str] = _definitions({}, config_dir).names if is_the_users and (stored or names) else ()
    if names:
        check_metrics("--metrics", names, {*stored, *defined})
    metrics = {metric.name: metric for metric in known}
    for name in (name for name in dict.fromkeys([*names, *stored]) if name in defined and name not in metrics):
        changed = stored[name].changed if name in stored else {}
        if changed.keys().isdisjoint(DEFINING_KEYS):
            try:
                metrics[name] = configure_metric(name, _definitions({name: changed}, config_dir).entries(name), changed)
            except InputError as error:
                if name in names:
                    raise
                note(f"{error} Its stored values are shown as they are.")
    records = [record for _, record in records_of(folders, [])] if metrics else []
    return all([measure(metric, records, stored.get(name), out)[1] for name, metric in metrics.items()])  # noqa: C419


def measure(
    metric: UserMetric, records: Sequence[Record], stored: MetricValues | None, out: Path
) -> tuple[MetricValues, bool]:
    """Writes the values into `out`. Returns them, and whether none failed."""
    now = datetime.now(UTC).isoformat()
    result = MetricValues(
        metric.name, metric.label, metric.better, metric.version, metric.parameters, metric.changed, now
    )
    if stored and stored.version == metric.version and not metric.function.code.changes_since(stored.loaded):
        result.values, result.loaded = stored.values, stored.loaded
    elif stored:
        note(f"The metric {metric.name} has changed, and is computed again from the stored graphs.")
    with_graphs = (record for record in records if is_measurable(record) and record.found is not None)
    pending = {place: record for record in with_graphs if (place := place_of(record)) not in result.values}
    failures: dict[str, list[Record]] = defaultdict(list)
    endings = 0
    try:
        with closing(HostedFunction(metric.function)) as hosted, progress_bar() as bar:
            for place, record in bar.track(pending.items(), description=metric.name) if pending else ():
                graphs = [Graph(graph.names, graph.edges) for graph in graphs_of(record)]
                try:
                    result.values[place], loaded = hosted.call(*graphs, metric.parameters, seconds=metric.seconds)
                except (FunctionFailedError, HostEndedError, TimeoutError) as error:
                    failures[str(error)].append(record)
                    if (endings := endings + (not isinstance(error, FunctionFailedError))) == _MOST_ENDINGS:
                        break
                else:
                    result.loaded += [] if loaded in result.loaded else [loaded]
    finally:
        write_values(out, result)
    for loaded in result.loaded:
        copy_opened_code(out, metric.function, loaded.opened)
    for reason, failed in list(failures.items())[:3]:
        where = f"{len(failed)} runs, such as {run_text(failed[0])}"
        note(f"The metric {metric.name} failed on {where}: {reason.rstrip('.')}. The runs are kept.")
    return result, not failures
