"""A copy of a user's table that has only the columns which were used, and stands for the original in every run.

It is a CSV file of the table as it was read, with NAME.copy.json beside it. That says what the CSV cannot.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glide.files.spreadsheet import to_csv


class ReadTable(NamedTuple):
    name: str  # of the original file
    digest: str  # of the original files
    names: list[str]  # with the columns that are left out, which the truth may name
    table: pd.DataFrame
    sites: np.ndarray | None
    targets: dict[int, list[str]] | None


def description_of(copy: Path) -> Path:
    return copy.with_suffix(".copy.json")


def as_csv(read: ReadTable) -> str:
    """A last column numbers the sites."""
    table = read.table if read.sites is None else read.table.assign(site=read.sites)
    return to_csv([list(table.columns)]) + table.to_csv(index=False, header=False)


def described(read: ReadTable, digest_of_copy: str) -> str:
    categories = {name: column.cat.categories.tolist() for name, column in read.table.select_dtypes("category").items()}
    content = {"original": read.name, "original_digest": read.digest, "digest": digest_of_copy, "names": read.names}
    content |= {"columns": list(read.table.columns), "categories": categories, "targets": read.targets}  # type: ignore[dict-item]
    return json.dumps(content)


def stated_beside(path: Path, digest: str) -> dict[str, Any] | None:
    """None for any other table, and for a copy that has been edited."""
    try:
        stated = json.loads(description_of(path).read_bytes())
        return stated if stated["digest"] == digest else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def read_copy(path: Path, stated: dict[str, Any]) -> ReadTable:
    cells = pd.read_csv(path, float_precision="round_trip", skip_blank_lines=False, low_memory=False)
    columns, categories, targets = stated["columns"], stated["categories"], stated["targets"]
    table = pd.DataFrame(
        {
            name: pd.Categorical(cells.iloc[:, place], categories[name])
            if name in categories
            else cells.iloc[:, place].astype(float)
            for place, name in enumerate(columns)
        }
    )
    sites = cells.iloc[:, -1].to_numpy() if cells.shape[1] > len(columns) else None
    targets = targets and {int(site): names for site, names in targets.items()}
    return ReadTable(stated["original"], stated["original_digest"], stated["names"], table, sites, targets)
