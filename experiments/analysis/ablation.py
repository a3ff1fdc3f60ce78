"""What each variant of a method costs or saves, against the method itself on the same tables."""

import pandas as pd

from experiments.analysis.frames import CASE, newest_versions
from experiments.analysis.losses import losses_of


def paired_differences(runs: pd.DataFrame) -> pd.DataFrame:
    """For each run of a variant: the `errors` that it adds and the share of `time` that it saves.

    The whole method is the one with the most runs. A variant is paired only with the same version of it and the data.
    """
    good = newest_versions(runs).query("status == 'ok'")
    good = good.assign(loss=losses_of(good), seconds=good["seconds"].astype(float))
    base = good[good["label"] == good["label"].value_counts(sort=False).idxmax()].iloc[0]
    is_whole = (good["method"] == base["method"]) & (good["parameters"] == base["parameters"])
    shared = [*CASE, "seed", "version", "data_version"]
    pairs = good[~is_whole].merge(good[is_whole], on=shared, suffixes=("", "_whole"))
    errors, time = pairs["loss"] - pairs["loss_whole"], 1 - pairs["seconds"] / pairs["seconds_whole"]
    return pairs[["label", "name_shown", "track"]].assign(errors=errors, time=time, base=base["name_shown"])
