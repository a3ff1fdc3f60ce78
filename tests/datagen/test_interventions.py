import numpy as np
import pytest

from tests.support import dataset


@pytest.mark.parametrize("kind", ["hard", "soft"])
def test_only_the_targets_change_and_only_a_hard_one_loses_its_parents(kind):
    data = dataset("linear", 10, 20, rows=30_000, sites=3, intervention=kind, targets_per_site=4)
    assert [len(names) for names in data.targets.values()] == [0, 4, 4]
    values = data.table.to_numpy()
    for node, parents in enumerate(data.truth.parents()):
        design = np.column_stack([values[:, parents], np.ones(len(values))])
        usual, *others = (
            np.linalg.lstsq(design[data.sites == site], values[data.sites == site, node])[0] for site in range(3)
        )
        for site, own in enumerate(others, start=1):
            is_target = data.truth.names[node] in data.targets[site]
            assert (abs(own[-1] - usual[-1]) > 0.5) == is_target
            np.testing.assert_allclose(own[:-1], 0 if is_target and kind == "hard" else usual[:-1], atol=0.1)
