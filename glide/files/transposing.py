"""Tables that have a variable in each row and an observation in each column, as gene matrices do."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from glide.errors import InputError

_NAMES_A_VARIABLE = re.compile(
    r"(gene|probe|transcript|protein|metabolite|taxon|otu|feature|variable)s?([\W_]?(id|name|symbol))?|id_ref", re.I
)
_NAMES_A_SAMPLE = re.compile(
    r"(sample|subject|patient|participant|cell|obs|gsm|srr|tcga|rep|mouse)[\W_]?\w*\d\S*", re.I
)
_FEWEST_SAMPLES = 8
_ALIKE = 0.85  # the typical correlation of two samples, since variables differ far more than samples do


def note_if_transposed(frame: pd.DataFrame, corner: str, labels: Sequence[str] | None, path: Path) -> list[str]:
    """`labels` name the rows, under the heading `corner`. `frame` has the other columns."""
    if labels is None or frame.shape[1] < _FEWEST_SAMPLES or not all(dtype.kind in "fiu" for dtype in frame.dtypes):
        return []
    if (
        len(set(labels)) < 0.9 * len(labels)
        or _mostly(_NAMES_A_SAMPLE, labels)
        or _mostly(re.compile(r"[\d\W]+"), labels)
    ):
        return []
    head = frame.iloc[:2000, :200].astype(float)
    with np.errstate(all="ignore"):
        are_alike = (
            np.nanmedian(head.corr("spearman").to_numpy()) > _ALIKE and head.mean().std() < 0.2 * head.std().median()
        )
    if are_alike or _NAMES_A_VARIABLE.fullmatch(corner) or _mostly(_NAMES_A_SAMPLE, list(frame.columns)):
        return [
            f"{path} seems to have a variable in each row, such as {labels[0]!r}. It is read with one in each column; "
            "--transpose reads it the other way."
        ]
    return []


def _mostly(pattern: re.Pattern[str], names: Sequence[str]) -> bool:
    return 2 * sum(bool(pattern.fullmatch(name.strip())) for name in names[:100]) > len(names[:100])


def transposed(frame: pd.DataFrame, labels: Sequence[str] | None, path: Path) -> pd.DataFrame:
    if labels is not None and not all(label.strip() for label in labels):
        raise InputError(f"With --transpose, the first column of {path} must name every row. Fill its blank cells.")
    names = [f"X{i + 1}" for i in range(len(frame))] if labels is None else labels
    return frame.T.set_axis(names, axis="columns").reset_index(drop=True).infer_objects()
