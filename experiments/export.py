"""`glide-bench generate`: the very data that the methods get, as files."""

from collections.abc import Sequence
from pathlib import Path

from datagen.datasets import generate
from datagen.spec import DataSpec
from experiments.config.grid import data_specs
from experiments.config.loading import load
from experiments.files.atomic import write_atomically
from experiments.plan import seeds_of
from glide.files.spreadsheet import to_csv


def _stem(spec: DataSpec, seed: int) -> str:
    named = ("dataset", "mechanism", "nodes", "edges", "rows", "content")
    settings = {key: value for key, value in spec.described().items() if key not in named}
    unusual = [f"{key}{value}" for key, value in settings.items() if value != getattr(DataSpec, key)]
    sizes = f"{spec.nodes}nodes-{spec.edges}edges-{spec.rows}rows"
    return "-".join([spec.dataset, spec.mechanism, sizes, *unusual, f"seed{seed}"])


def export_datasets(arguments: Sequence[str]) -> None:
    """Prints the path of each table. Pooled data has a last column `site`."""
    named, experiments = load(arguments)
    out = Path(named.config.out or Path("results", named.name, "data")).expanduser()
    wanted = dict.fromkeys(
        (spec, seed)
        for experiment in experiments
        for spec in data_specs(experiment)
        for seed in seeds_of(experiment, spec)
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
            if dataset.targets:
                targets = [(f"s{site}", name) for site, own in dataset.targets.items() for name in own]
                write_atomically(path.with_suffix(".targets.csv"), to_csv([("site", "column"), *targets]))
            if dataset.tiers is None:
                write_atomically(path.with_suffix(".truth.csv"), to_csv(edges))
            else:
                tiers = [(name, tier) for name, tier in zip(names, dataset.tiers, strict=True) if tier >= 0]
                write_atomically(path.with_suffix(".tiers.csv"), to_csv([("column", "tier"), *tiers]))
        print(path)
