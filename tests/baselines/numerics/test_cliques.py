import numpy as np
import pandas as pd
import pytest
from andrey.search.operators import is_clique, subsets

from baselines import gies
from baselines.numerics.cliques import clique_extensions
from baselines.protocol import Context
from tests.support import random_numbers, uncorrelated


@pytest.mark.parametrize("density", [0.0, 0.3, 0.7, 1.0])
def test_the_cliques_are_the_valid_subsets_of_the_library_in_its_order(density):
    rng = random_numbers()
    for _ in range(30):
        upper = np.triu(rng.random((10, 10)) < density, 1)
        marks = (upper | upper.T) * rng.integers(1, 3, (10, 10))
        kept, candidates = (part.tolist() for part in np.split(rng.permutation(10), [rng.integers(4)]))
        valid = [subset for subset in subsets(candidates) if is_clique(marks, [*kept, *subset])]
        assert list(clique_extensions(marks, kept, candidates)) == list(enumerate(valid))


def test_gies_ends_at_a_hub_whose_neighbours_have_too_many_subsets_to_try():
    hub, *noises = uncorrelated(41, 2000)
    table = pd.DataFrame({"hub": hub} | {f"leaf {place}": hub + noise for place, noise in enumerate(noises)})
    found = gies.fit(table, gies.Parameters(lambda_value=1, categorical_score="codes", node_penalty=0), Context())
    assert sorted(sorted(edge[:2]) for edge in found.edges) == [[0, leaf] for leaf in range(1, 41)]
