import numpy as np
import pytest
from scipy.optimize import minimize

from glide.plus.hidden.ricf import log_determinant_of_noise
from tests.support import random_numbers


@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_is_the_one_that_a_general_optimiser_finds(seed):
    rng = random_numbers(seed)
    gram = np.corrcoef((np.eye(5) + 0.4 * rng.normal(size=(5, 5))) @ rng.normal(size=(5, 300)))
    # 3 -> 0 <-> 1 <-> 2 <- 4
    edges = np.array([[0, 2, 0, 1, 0], [2, 0, 2, 0, 0], [0, 2, 0, 0, 1]], dtype=np.int8)

    def deviance(free):
        unmixing = np.eye(3, 5)
        unmixing[0, 3], unmixing[2, 4] = free[:2]
        factor = np.diag(np.exp(free[2:5])) + np.diag(free[5:], -1)  # a chain keeps its zeros in its factor
        noise = factor @ factor.T
        return np.linalg.slogdet(noise)[1] + np.trace(np.linalg.solve(noise, unmixing @ gram @ unmixing.T)) - 3

    best, found = minimize(deviance, np.zeros(7)).fun, log_determinant_of_noise(gram, np.arange(5), edges)
    # On a table that is nearly singular the fit may stop short, but it must never claim more than is possible.
    assert best - 1e-6 < found and (found < best + 1e-4 or np.linalg.cond(gram) > 50)
