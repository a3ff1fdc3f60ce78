import numpy as np
import pytest
from sklearn.ensemble import ExtraTreesRegressor

from baselines.numerics.forest import importances
from tests.support import SEED, random_numbers


@pytest.mark.parametrize(("tried", "least_leaf"), [(2, 5), (7, 1)])
def test_importances_are_those_of_scikit_learn(tried, least_leaf):
    rng = random_numbers()
    features = rng.normal(size=(200, 7)).astype(np.float32)
    features[:, 2] = features[:, 2] > 0
    response = (features[:, 0] + np.sin(2 * features[:, 1]) + features[:, 2] + rng.normal(size=200)).astype(np.float32)
    theirs = ExtraTreesRegressor(2000, min_samples_leaf=least_leaf, max_features=tried, random_state=SEED)
    ours = importances(features, response, 2000, tried, least_leaf, SEED)
    assert ours == pytest.approx(theirs.fit(features, response).feature_importances_, abs=0.035)


def test_constant_features_and_a_constant_response_have_no_importance():
    features = np.column_stack([np.ones(50), np.arange(50)]).astype(np.float32)
    assert importances(features, features[:, 1].copy(), 10, 2, 5, 0).tolist() == [0, 1]
    assert importances(features, features[:, 0].copy(), 10, 2, 5, 0).tolist() == [0, 0]
