"""Makes results/reference: .venv/bin/python scripts/reference.py [--publish-only] [KEY=VALUE ...]

The runs are stored in results/reference-runs and resume like any sweep. Settings such as n_jobs go to every run.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from PIL import Image

from experiments.config.grid import data_specs
from experiments.config.loading import load
from experiments.report.formats import to_markdown
from experiments.report.tables import Cell, Table
from experiments.report.writing import write_report

ROOT = Path(__file__).resolve().parent.parent
RUNS, PUBLISHED = Path("results/reference-runs"), ROOT / "results/reference"

OURS = "methods=[glide,glide_oracle,glide_plus,empty]"
NORMAL, EXTREME = ("normal_er", "normal_bipartite", "normal_scale_free"), ("extreme_er", "extreme_bipartite")
# About five hours of one core. A sweep that is repeated does only what is new.
SWEEPS = [
    f"experiment=sortability {OURS} grid.dataset=er seeds=5",
    f"experiment=bnlearn_true_tables {OURS} seeds=5",
    *(f"experiment={name} {OURS}" for name in (*NORMAL, *EXTREME, "categorical_er", "bnlearn", "sachs")),
    "experiment=bnlearn methods=[glide_sites,glide_plus_sites]",
    *(f"experiment={name}" for name in ("ablation_stages", "priors", "plausible_sets", "sortability")),
    *(f"experiment={name} seeds=10" for name in ("ablation_m_gamma", "degeneracy")),
    "experiment=scaling methods=[glide,glide_plus]",
    "experiment=sachs methods=[glide_sites,glide_plus_sites,pc,pc_strong,gies,gies_strong,fci,das,score]",
    *(f"experiment={name} methods=[flop,varsort]" for name in (*NORMAL, *EXTREME, "sachs")),
    *(f"experiment={name} methods=[r2sort]" for name in (*NORMAL, "extreme_er", "sachs")),
    *(f"experiment={name} methods=[pc,pc_strong]" for name in ("normal_er", "normal_bipartite", *EXTREME)),
    *(f"experiment={name} methods=[gies,gies_strong]" for name in NORMAL),
    *(
        f"experiment={name} grid.dataset=[sachs,insurance,water,alarm,barley]"
        for name in ("bnlearn", "bnlearn_true_tables")
    ),
]
# Where three seeds would take hours more.
SWEEPS_OF_ONE_SEED = [
    *(f"experiment={name} methods=[gies,gies_strong,r2sort]" for name in EXTREME),
    "experiment=normal_scale_free methods=[pc,pc_strong]",
    "experiment=categorical_er",
    "experiment=bnlearn",
    "experiment=bnlearn methods=[pc] grid.dataset=munin",  # skipped above, after the timeout on Pathfinder
    "experiment=scaling methods=[flop]",
    "experiment=sachs methods=[notears]",
    *(f"experiment={name} methods=[notears,das,score] grid.nodes=100" for name in NORMAL),
    *(f"experiment={name} methods=[fci] grid.nodes=100" for name in ("normal_er", "normal_bipartite")),
    "experiment=normal_er methods=[das,notears,fci] grid.mechanism=linear",
    "experiment=normal_er methods=[das,score,notears_mlp] grid.mechanism=nonlinear",
]

README = """# Reference results

Made by `scripts/reference.py`. For each experiment there are its figures and a page of tables; `summary.csv` has all
means and intervals. [Reproduction](../../docs/reproduction.md) reads them against the paper.

Machine: {machines}; no GPU. A fit had one core of two shared ones and the 300 s of `budget=laptop`, so times
are rough; [the benchmark](../../docs/performance.md) has ratios. After a timeout, a method's larger cases are skipped.
A mean over fewer seeds is over the first ones, and so over fewer graphs than the means beside it.

{coverage}"""


def coverage(runs: pd.DataFrame) -> Table:
    rows = []
    for experiment, own in runs.groupby("experiment"):
        case = own[["dataset", "mechanism", "nodes", "edges", "rows"]].astype(str).agg(" ".join, axis=1)
        planned = len(data_specs(load([f"experiment={experiment}"])[0]))
        methods: dict[str, list[str]] = {}
        for method, tried in own[own["status"] != "skipped"].groupby("method", sort=False):
            seeds = tried.groupby(case)["seed"].nunique()
            count = f"{seeds.min()}" if seeds.min() == seeds.max() else f"{seeds.min()} to {seeds.max()}"
            limits = sorted({limit["seconds"] for limit in tried.loc[tried["status"] == "timeout", "limits"]})
            timeouts = (
                f"{(tried['status'] == 'timeout').sum()} at {' or '.join(f'{s:g}' for s in limits)} s" if limits else ""
            )
            methods.setdefault(f"{len(seeds)} of {planned}|{count}|{timeouts}", []).append(str(method))
        rows += [
            [Cell(text) for text in (str(experiment), ", ".join(names), *done.split("|"))]
            for done, names in methods.items()
        ]
    header = ["Experiment", "Methods", "Cases", "Seeds", "Timeouts"]
    return Table("coverage", "What was run", header, rows, ["A method or experiment that is not listed was not run."])


def _shrink(figure: Path, to: Path) -> None:
    """A palette makes the file a third of the size; k-means keeps the pale bands nearer their hue."""
    image = Image.open(figure).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=100, dither=Image.Dither.NONE).save(to, optimize=True)


def publish() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch)
        runs = write_report([ROOT / RUNS], report)
        shutil.rmtree(PUBLISHED, ignore_errors=True)
        PUBLISHED.mkdir()
        shutil.copy(report / "summary.csv", PUBLISHED)
        for experiment, own in runs.groupby("experiment"):
            figures = [path for path in sorted(report.glob("figures/*.png")) if path.stem.split("-")[0] == experiment]
            figures = [path for path in figures if not path.stem.endswith("tradeoff")]
            for path in figures:
                _shrink(path, PUBLISHED / path.name)
            parts = [f"# {own['title'].iloc[0]}\n", *(f"![{path.stem}]({path.name})\n" for path in figures)]
            parts += [path.read_text(encoding="utf-8") for path in sorted(report.glob(f"tables/{experiment}[-.]*md"))]
            (PUBLISHED / f"{experiment}.md").write_text("\n".join(parts), encoding="utf-8")
    machines = "; ".join(sorted({f"{own['processor']}, {own['memory_gb']} GB" for own in runs["machine"]}))
    (PUBLISHED / "README.md").write_text(
        README.format(machines=machines, coverage=to_markdown(coverage(runs))), encoding="utf-8"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*")
    parser.add_argument("--publish-only", action="store_true", help="run nothing; publish what is stored")
    options = parser.parse_args()
    command = [str(Path(sys.executable).with_name("glide-bench")), "run", "budget=laptop", "threads=1", "shard=0/1"]
    sweeps = [*SWEEPS, *(f"{sweep} seeds=1" for sweep in SWEEPS_OF_ONE_SEED)]
    for sweep in [] if options.publish_only else sweeps:
        subprocess.run([*command, f"out={RUNS}", *options.settings, *sweep.split()], cwd=ROOT, check=True)
    publish()


if __name__ == "__main__":
    main()
