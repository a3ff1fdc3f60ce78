"""How often each edge comes back when the rows are drawn again."""

import warnings
from typing import Any

import joblib
import numpy as np
import pandas as pd
from sklearn.base import clone

from glide.edge_tables import frequencies, in_order
from glide.errors import InputError, InputWarning
from glide.estimators.learner import CausalLearner
from glide.runtime.checks import check_number
from glide.runtime.threads import Threads, count_of
from glide.table.gate import resample
from glide.table.placing import for_resampling
from glide.table.table import Table
from glide.table.targets import Targets


def bootstrap(
    model: CausalLearner, table: Any, n: int, *, sites: Any = None, targets: Targets | None = None
) -> pd.DataFrame:
    """For every pair that was ever joined: the share of `n` resamples that join it, and that determine each direction.

    Rows, or whole blocks of time or subjects, are drawn with replacement within each site. The model's own edges come
    first, and in their direction. The model need not be fitted, and is left as it is. `sites` and `targets` are as in
    `fit`.
    """
    if not isinstance(model, CausalLearner):
        raise InputError("bootstrap takes a model first, as in glide.bootstrap(glide.GLIDEPlus(), table, 100).")
    check_number("n", n, 1, whole=True)
    seeded = clone(model).set_params(random_state=model._seed())
    validated = seeded._table(table, sites, Threads())
    if validated.summaries:
        raise InputError("A bootstrap draws rows, and summaries have none. The evidence of GLIDEPlus needs no rows.")
    fitted = model if hasattr(model, "graph_") else seeded.fit(validated, targets=targets)
    found, validated = fitted.edges_, for_resampling(validated, fitted.edge_table_)
    single = clone(seeded).set_params(n_jobs=1)
    tasks = (joblib.delayed(_edges_of_resample)(single, validated, targets, number) for number in range(n))
    resampled = joblib.Parallel(min(count_of(model.n_jobs), n))(tasks)
    return frequencies(in_order(found), resampled)


def _edges_of_resample(model: CausalLearner, table: Table, targets: Targets | None, number: int) -> pd.DataFrame:
    drawn = resample(table, np.random.default_rng([model._seed(), number]))
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return clone(model).fit(drawn, targets=targets).edges_
