"""DirectLiNGAM (Shimizu et al. 2011), which finds the causal order of linear data whose noise is not Gaussian."""

import pandas as pd

from baselines.adapters.andrey_library import run_andrey
from baselines.adapters.columns import usable
from baselines.adapters.weights import WeightThreshold
from baselines.protocol import Context, Method
from glide.graph import Graph


def fit(table: pd.DataFrame, parameters: WeightThreshold, context: Context) -> Graph:
    data = usable(table, full_rank=True)
    data.check_is_long("DirectLiNGAM")
    return parameters.pruned(run_andrey("direct_lingam", data, context))


METHOD = Method(fit, "dag", WeightThreshold, data=("continuous",), requires=("andrey",), takes_knowledge=True)
