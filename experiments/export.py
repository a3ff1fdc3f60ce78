"""`glide-bench generate`: the very data that the methods get, as files."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from datagen.datasets import DataSpec, generate
from experiments.config.grid import data_specs
from experiments.config.loading import load
from experiments.files.atomic import write_atomically
from experiments.files.spreadsheet import to_csv


def _stem(spec: DataSpec, seed: int) -> str:
    unusual = [f"{own.name}{value}" for own in fields(spec)[5:] if (value := getattr(spec, own.name)) != own.default]
    sizes = f"{spec.nodes}nodes-{spec.edges}edges-{spec.rows}rows"
    return "-".join([spec.dataset, spec.mechanism, sizes, *unusual, f"seed{seed}"])


def export_datasets(arguments: Sequence[str]) -> None:
    """Prints the path of each table. Pooled data has a last column `site`."""
    named, experiments = load(arguments)
    out = Path(named.config.out or Path("results", named.name, "data")).expanduser()
    wanted = dict.fromkeys(
        (spec, experiment.config.first_seed + i)
        for experiment in experiments
        for spec in data_specs(experiment)
        for i in range(experiment.config.seeds)
    )
    for spec, seed in wanted:
        path = out / f"{_stem(spec, seed)}.csv"
        if not named.config.dry_run:
            dataset = generate(spec, seed)
            table = dataset.table.copy()
            if dataset.sites is not None:
                table["site"] = [f"s{site}" for site in dataset.sites]
            names = dataset.truth.names
            edges = [("cause", "effect"), *((names[i], names[j]) for i, j in dataset.truth.arrows)]
            write_atomically(path, table.to_csv(index=False))
            write_atomically(path.with_suffix(".truth.csv"), to_csv(edges))
        print(path)
