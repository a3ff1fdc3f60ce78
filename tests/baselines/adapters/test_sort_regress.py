import numpy as np
import pytest
from CausalDisco import baselines

from baselines.adapters import sort_regress
from baselines.adapters.columns import usable
from baselines.protocol import Context
from glide import InputError
from tests.support import dataset


@pytest.mark.parametrize("function", ["var_sort_regress", "r2_sort_regress"])
@pytest.mark.parametrize("mechanism", ["linear", "nonlinear", "categorical"])
@pytest.mark.parametrize("rows", [30, 500])
def test_the_graph_is_that_of_causaldisco(monkeypatch, function, mechanism, rows):
    monkeypatch.setattr(sort_regress, "_PATH_LENGTHS", (6, 500))  # so that some paths are cut, and some taken further
    table = dataset(mechanism, nodes=25, edges=50, rows=rows).table
    data = usable(table, full_rank=True)
    found = sort_regress.sort_and_regress(function, table, sort_regress.WeightThreshold(), Context())
    expected = data.from_adjacency(getattr(baselines, function)(data.matrix))
    assert found.arrows and np.array_equal(found.adjacency(), expected.adjacency())


def test_too_few_rows_are_bad_input():
    table = dataset("linear", nodes=30, rows=25).table
    with pytest.raises(InputError, match="more rows than columns"):
        sort_regress.sort_and_regress("var_sort_regress", table, sort_regress.WeightThreshold(), Context())
