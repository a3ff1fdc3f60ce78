import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from scipy import stats

from tests.support import on_most_draws, random_numbers

torch = pytest.importorskip("torch")


from baselines.numerics import network_kernels, pruning  # noqa: E402
from baselines.numerics.acyclic import Penalty, centred, solve  # noqa: E402
from baselines.numerics.cyclicity import exp_less_identity  # noqa: E402
from baselines.numerics.lasso import fit_lassos  # noqa: E402
from baselines.numerics.linear_model import LinearModel  # noqa: E402
from baselines.numerics.mlp_networks import MlpNetworks  # noqa: E402
from baselines.numerics.network import Network, Settings  # noqa: E402
from baselines.numerics.splines import spline_basis  # noqa: E402
from baselines.numerics.stein import Stein, peel_leaves, squared_distances  # noqa: E402
from glide.runtime.threads import Threads, threads_for  # noqa: E402
from tests.support import dataset  # noqa: E402


def test_stein_estimators_agree_with_their_plain_definitions():
    x = random_numbers().normal(size=(61, 4))
    differences = x[:, None] - x[None]
    s = np.median(np.linalg.norm(differences, axis=2))
    kernel = np.exp(-(differences**2).sum(axis=2) / (2 * s * s)) / s
    inverse = np.linalg.inv(kernel + 0.001 * np.eye(61))
    score = inverse @ -np.einsum("ikj,ik->ij", differences, kernel) / s**2
    second = np.einsum("ikl,ikj,ik->ilj", differences, differences, kernel) / s**4
    second -= kernel.sum(axis=1)[:, None, None] * np.eye(4) / s**2
    hessian = np.einsum("ik,klj->ilj", inverse, second) - score[:, :, None] * score[:, None]

    stein = Stein(torch.tensor(x), squared_distances(torch.tensor(x)), 0.001)
    np.testing.assert_allclose(stein.score, score, atol=1e-7)
    np.testing.assert_allclose(stein.hessian_diagonal(), np.einsum("ijj->ij", hessian), atol=1e-6)
    np.testing.assert_allclose(stein.hessian_row(2), hessian[:, 2], atol=1e-6)


@on_most_draws
def test_stein_estimators_on_normal_data():
    x = torch.tensor(random_numbers().normal(size=(800, 3)))
    stein = Stein(x, squared_distances(x), 0.001)
    assert float((stein.score * x).mean()) == pytest.approx(-1, abs=0.1)
    assert float(stein.hessian_diagonal().median()) == pytest.approx(-1, abs=0.2)


def test_cam_p_values_are_those_of_nested_f_tests():
    rng = random_numbers()
    x = rng.normal(size=(2, 300))
    y = 0.2 * np.sin(x[0]) + rng.normal(size=300)
    y -= y.mean()
    terms = [spline_basis(own, 10) for own in x]
    full, *without = (np.linalg.lstsq(np.hstack(own), y, rcond=None)[1][0] for own in (terms, terms[1:], terms[:1]))
    expected = [stats.f.sf((rest - full) / 9 / (full / 281), 9, 281) for rest in without]
    model = pruning.NestedRegressions([torch.tensor(own) for own in terms])
    assert model.p_values(2, torch.tensor(y)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("rows", [25, 200, 2000])
def test_pruning_a_whole_order_equals_pruning_each_node_alone(rows):
    matrix = dataset("sine", 12, 20, rows=rows).table.to_numpy().copy()
    matrix[:, 3] = matrix[:, 3] > 0  # a term of another width
    order = random_numbers().permutation(12).tolist()
    expected = pruning.prune(matrix, {node: order[:place] for place, node in enumerate(order) if place}, 0.05, "cpu")
    assert expected.any() and np.array_equal(pruning.prune_order(matrix, order, 0.05, "cpu"), expected)


@pytest.mark.parametrize("scale", [1e-6, 0.1, 1, 5])
def test_the_exponential_agrees_with_scipy_in_single_precision(scale):
    rng = random_numbers()
    matrix = scale * rng.random((20, 20)) * (rng.random((20, 20)) < 0.2)
    exact = scipy.linalg.expm(matrix)
    # Zeros are raised to a floor, which the squarings multiply by the other entries.
    np.testing.assert_allclose(exp_less_identity(torch.tensor(matrix)), exact - np.eye(20), 1e-4, 1e-15 * exact.max())


PENALTY = Penalty(alpha=0.5, rho=2.0)


def penalty(strengths):
    h = torch.linalg.matrix_exp(strengths).trace() - len(strengths)
    return 0.5 * h + 2.0 * h * h / 2


def test_linear_objective_agrees_with_autograd():
    x = centred(dataset("linear", 5, rows=300).table.to_numpy(), "cpu")
    free = torch.tensor(random_numbers().normal(0, 0.3, (5, 5)), requires_grad=True)
    weights = free * (1 - torch.eye(5))
    expected = (x - x @ weights).square().sum() / 600 + penalty(weights**2)
    found = LinearModel(x, 0.1).evaluate(weights.detach(), PENALTY)
    assert found.value == pytest.approx((expected + 0.1 * weights.abs().sum()).item())
    gradient = (found.loss_gradient + found.ridges * found.weights) * (1 - torch.eye(5))
    np.testing.assert_allclose(gradient, torch.autograd.grad(expected, free)[0], atol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_lassos_agree_with_scikit_learn(seed):
    from sklearn.linear_model import Lasso

    rng = random_numbers(seed)
    x = centred(dataset("linear", 15, 25, rows=100, seed=seed).table.to_numpy(), "cpu").numpy()
    ridges, weights = rng.exponential(size=(15, 15)) ** 4, rng.normal(size=(15, 15)) * (1 - np.eye(15)) * (seed % 2)
    fit_lassos(x.T @ x / 100, ridges, 0.1, weights)
    for node in range(15):
        # A ridge is the same as more rows whose response is 0.
        design = np.delete(np.vstack([x, np.diag(np.sqrt(100 * ridges[node]))]), node, axis=1)
        lasso = Lasso(0.1 * 100 / 115, fit_intercept=False, tol=1e-12, max_iter=10**6)
        lasso.fit(design, np.append(x[:, node], np.zeros(15)))
        np.testing.assert_allclose(weights[node], np.insert(lasso.coef_, node, 0), atol=1e-5)


def minimise_as_the_authors_do(smooth, start, l1):
    """Each weight is split into two halves that are not negative, for scipy's L-BFGS-B."""

    def split(halves):
        value, gradient = smooth(np.subtract(*np.split(halves, 2)))
        return value + np.tile(l1, 2) @ halves, np.concatenate([l1 + gradient, l1 - gradient])

    halves = np.concatenate([start.clip(0), (-start).clip(0)])
    found = scipy.optimize.minimize(split, halves, jac=True, method="L-BFGS-B", bounds=[(0, None)] * len(halves))
    return np.subtract(*np.split(found.x, 2)), found.fun


@pytest.mark.parametrize("seed", range(3))
@on_most_draws
def test_notears_ends_at_the_optimum_of_the_plain_method(seed):
    x = centred(dataset("linear", 7, 9, seed=seed).table.to_numpy(), "cpu")
    covariance = (x.T @ x / len(x)).numpy()

    class Plain(LinearModel):
        def descend(self, parameters, penalty, max_steps):
            def smooth(flat):
                weights = flat.reshape(7, 7)
                exponential, residual = scipy.linalg.expm(weights**2), weights - np.eye(7)
                h = exponential.trace() - 7
                gradient = covariance @ residual + 2 * penalty.slope(h) * exponential.T * weights
                value = (residual * (covariance @ residual)).sum() / 2 + penalty.value(h)
                return value, (gradient * (1 - np.eye(7))).ravel()

            found = minimise_as_the_authors_do(smooth, parameters.numpy().ravel(), np.full(49, 0.1))[0]
            return torch.tensor(found.reshape(7, 7))

    np.testing.assert_allclose(solve(LinearModel(x, 0.1), 15_000), solve(Plain(x, 0.1), 15_000), atol=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_a_networks_value_gradient_and_curvature_agree_with_autograd(seed):
    rng, x = random_numbers(seed), dataset("nonlinear", 7, rows=1500, seed=seed).table.to_numpy()
    data = np.vstack([x.T, np.ones(1500)]).astype(np.float32)
    inner, outer = rng.normal(0, 0.2, (3, 8)) * (rng.random((3, 8)) < 0.7), rng.normal(size=3)
    inner[:, 0] = 0
    network = Network(np.ascontiguousarray(data), 0, inner, outer, Settings(0.01, 0.02))
    layout, point = network.layout, torch.tensor(network.point.parameters, requires_grad=True)

    def errors(parameters):
        weights = torch.zeros((3, 8), dtype=torch.float64)
        weights[layout.unit_of, layout.inputs] = parameters[:-3]
        missed = parameters[-3:] @ torch.sigmoid(weights @ torch.tensor(data).double()) - torch.tensor(data[0])
        return missed - missed.mean()

    smooth = errors(point).square().mean() / 2 + torch.tensor(layout.l2) @ point.square() / 2
    assert network.point.value == pytest.approx(smooth.item() + 0.01 * np.abs(inner[:, :-1]).sum(), rel=1e-5)
    np.testing.assert_allclose(network.point.gradient, torch.autograd.grad(smooth, point)[0], atol=1e-4)
    slopes = torch.func.jacfwd(errors)(point.detach())[:512]
    np.testing.assert_allclose(network._curvature, torch.cov(slopes.T, correction=0), rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_repeated_proximal_steps_end_at_the_lasso_of_scikit_learn(seed):
    from sklearn.linear_model import Lasso

    rng = random_numbers(seed)
    x, y, point = rng.normal(size=(200, 12)), rng.normal(size=200), rng.normal(size=12)
    for _ in range(60):
        gradient, curvature = x.T @ (x @ point - y) / 200, (x.T @ x / 200).astype(np.float32)
        point = (
            point + network_kernels.proximal_step(curvature, np.full(12, 0.1), gradient, np.full(12, 0.05), point)[0]
        )
    np.testing.assert_allclose(point, Lasso(0.05, fit_intercept=False, tol=1e-10).fit(x, y).coef_, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
@on_most_draws
def test_the_networks_end_as_low_as_the_plain_method(seed):
    x = centred(dataset("nonlinear", 6, rows=300, seed=seed).table.to_numpy(), "cpu")
    ours = MlpNetworks(x, 5, Settings(0.01, 0.01), 0, Threads())
    found = ours.descend(ours.start, PENALTY, 15_000).numpy()
    l1 = np.broadcast_to([0.01] * 6 + [0, 0], found.shape).ravel()

    def smooth(flat):
        parameters = torch.tensor(flat, requires_grad=True)
        inner, bias, outer = parameters.view(6, 5, 8).split([6, 1, 1], dim=2)
        weights = inner * (1 - torch.eye(6))[:, None]
        error = (torch.sigmoid(torch.einsum("ni,jmi->njm", x, weights) + bias[..., 0]) * outer[..., 0]).sum(dim=2) - x
        loss = error.var(dim=0, correction=0).sum() / 2 + 0.005 * (weights.square().sum() + outer.square().sum())
        value = loss + penalty(weights.square().sum(dim=1).T)
        return value.item(), torch.autograd.grad(value, parameters)[0].numpy()

    start = random_numbers(seed).triangular(-1, 0, 1, found.size) / 6**0.5
    assert ours.value(PENALTY) == pytest.approx(smooth(found.ravel())[0] + l1 @ np.abs(found.ravel()), rel=1e-5)
    assert ours.value(PENALTY) < 1.02 * minimise_as_the_authors_do(smooth, start, l1)[1]


def test_the_networks_heed_their_cap_and_do_not_depend_on_the_threads():
    x, found = centred(dataset("nonlinear", 40, rows=300).table.to_numpy(), "cpu"), []
    for most_weights, count in ((8, 1), (8, 2), (None, 1)):
        with threads_for(count) as threads:
            model = MlpNetworks(x, 2, Settings(0.01, 0.01, most_weights), 0, threads)
            found.append(model.descend(model.start, PENALTY, 40))
    weights = [int((own[:, :, :-2] != 0).sum(dim=(1, 2)).max()) for own in found]
    # A look frees three weights for each unit.
    assert torch.equal(found[0], found[1]) and weights[0] < 8 + 2 * 3 < weights[2]


def test_no_tensor_is_made_on_the_default_device():
    """With `meta` as the default, a tensor that ignored its input's device would fail as it would on CUDA."""
    matrix = dataset("linear", 4, 3, rows=60).table.to_numpy()
    with torch.device("meta"):
        model = LinearModel(centred(matrix, "cpu"), 0.1)
        found = model.descend(model.start, PENALTY, 5)
        assert found.device.type == "cpu" and found.any()
        candidates = {leaf: earlier for leaf, earlier, _ in peel_leaves(matrix, 0.001, "cpu", with_rows=True)}
        assert pruning.prune(matrix, candidates, 0.001, "cpu").any()
        assert pruning.prune_order(matrix, [0, 1, 2, 3], 0.001, "cpu").any()


def test_notears_multiplies_in_full_precision_whatever_was_set():
    torch.set_float32_matmul_precision("high")
    solve(LinearModel(centred(np.eye(3), "cpu"), 0.1), 1)
    assert torch.get_float32_matmul_precision() == "highest"
