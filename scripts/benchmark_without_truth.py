"""How well the scores that need no truth choose a method: on simulated tables whose truth is withheld.

Writes results/reference/benchmarks/without_truth.csv. It takes about two minutes on one core.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from experiments.store.folder import Store, reference_folder
from experiments.store.graphs import graphs_of
from glide.files.graphs import read_edges
from glide.metrics import score

TABLES = [
    "grid.dataset=[er,scale_free]",
    "grid.mechanism=[linear_standardized,nonlinear,gp_additive,heteroscedastic,mixed,categorical]",
    *("grid.nodes=[20]", "grid.edges=[38]", "grid.rows=[500,3000]", "seeds=1", "first_seed=7000"),
]
METHODS = "glide,glide_plus,pc,pc_strong,gies_strong,xges,flop_ranks,r2sort"
FLOORS = ["empty", "complete"]
COMPLETE = "import numpy as np\ndef learn(table): return np.tri(table.shape[1], k=-1)"


def glide_bench(*arguments: str, folder: Path) -> None:
    command = [sys.executable, "-P", "-m", "experiments.cli", *arguments, "experiment=own"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def measured(folder: Path) -> pd.DataFrame:
    """A row for each table and method, with its scores and its true errors."""
    glide_bench("generate", *TABLES, "out=tables", folder=folder)
    for file in folder.glob("tables/*.truth.csv"):
        file.rename(folder / file.name)
    (folder / "complete.py").write_text(COMPLETE)
    methods = f"methods=[{METHODS},{','.join(FLOORS)}]", "method.complete.function=complete.py:learn"
    glide_bench("run", "grid.dataset=[tables]", *methods, "seeds=1", "shard=0/1", "out=runs", folder=folder)
    rows = []
    for record in (record for record in Store(folder / "runs").records([]) if record.status == "ok"):
        found, stated = graphs_of(record)[1], read_edges((folder / record.data.dataset).with_suffix(".truth.csv"))
        truth = stated.to_graph(found.names, {str(name): i for i, name in enumerate(found.names)}, False)
        errors = score(truth, found)["cpdag_shd"]
        rows.append({**record.metrics, "table": record.data.dataset, "method": record.method.name, "errors": errors})
    return pd.DataFrame(rows)


def judged(runs: pd.DataFrame) -> pd.DataFrame:
    """A tie between methods counts as their mean. The floors can be chosen, and are in no correlation."""
    rivals = runs[~runs["method"].isin(FLOORS)]
    fewest, rows = rivals.groupby("table")["errors"].min(), []
    for name, sign in (("stability", -1), ("markov_violations", 1)):
        loss = sign * runs[name].astype(float)
        chosen = runs[loss == loss.groupby(runs["table"]).transform("min")]
        correlations = pd.Series(
            [table["errors"].corr(loss[table.index], method="spearman") for _, table in rivals.groupby("table")]
        )
        spread = f"{correlations.median():.2f} ({correlations.min():.2f} to {correlations.max():.2f})"
        floors = chosen.loc[chosen["method"].isin(FLOORS), "table"].nunique()
        rows.append([f"`{name}`", spread, *_lost(chosen, fewest), f"{floors} of {len(fewest)}"])
    rows.append(["A method at random", "", *_lost(rivals, fewest), ""])
    rows.append(["Always GLIDE+", "", *_lost(rivals[rivals["method"] == "glide_plus"], fewest), ""])
    header = [
        "Chosen by",
        "Rank correlation: median (range)",
        "Errors above the best: mean",
        "Worst",
        "A floor is chosen",
    ]
    print(f"The best method of a table has {fewest.mean():.1f} errors on average.")
    return pd.DataFrame(rows, columns=header)


def _lost(chosen: pd.DataFrame, fewest: pd.Series) -> list[str]:
    lost = chosen.groupby("table")["errors"].mean() - fewest
    return [f"{lost.mean():.1f}", f"{lost.max():.0f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        result = judged(measured(Path(scratch)))
    result.to_csv(reference_folder() / "benchmarks/without_truth.csv", index=False)
    print(result.to_string(index=False))
