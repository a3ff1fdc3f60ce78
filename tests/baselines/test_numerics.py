import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from scipy import stats

torch = pytest.importorskip("torch")

from baselines.numerics import cam  # noqa: E402
from baselines.numerics.acyclic import centred, exp_less_identity  # noqa: E402
from baselines.numerics.lbfgs import minimise  # noqa: E402
from baselines.numerics.linear_model import LinearModel  # noqa: E402
from baselines.numerics.mlp_model import MlpModel  # noqa: E402
from baselines.numerics.stein import Stein, peel_leaves, squared_distances  # noqa: E402
from tests.support import dataset  # noqa: E402


def test_stein_estimators_agree_with_their_plain_definitions():
    x = np.random.default_rng(0).normal(size=(61, 4))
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


def test_stein_estimators_on_normal_data():
    x = torch.tensor(np.random.default_rng(0).normal(size=(800, 3)))
    stein = Stein(x, squared_distances(x), 0.001)
    assert float((stein.score * x).mean()) == pytest.approx(-1, abs=0.1)
    assert float(stein.hessian_diagonal().median()) == pytest.approx(-1, abs=0.2)


def test_cam_p_values_are_those_of_nested_f_tests():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2, 300))
    y = 0.2 * np.sin(x[0]) + rng.normal(size=300)
    y -= y.mean()
    terms = [cam.spline_basis(own, 10) for own in x]
    full, *without = (np.linalg.lstsq(np.hstack(own), y, rcond=None)[1][0] for own in (terms, terms[1:], terms[:1]))
    expected = [stats.f.sf((rest - full) / 9 / (full / 281), 9, 281) for rest in without]
    assert cam.term_p_values([torch.tensor(own) for own in terms], torch.tensor(y)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("scale", [1e-6, 0.1, 1, 5])
def test_the_exponential_agrees_with_scipy(scale):
    rng = np.random.default_rng(0)
    matrix = scale * rng.random((20, 20)) * (rng.random((20, 20)) < 0.2)
    np.testing.assert_allclose(
        exp_less_identity(torch.tensor(matrix)), scipy.linalg.expm(matrix) - np.eye(20), 1e-9, 1e-15
    )


def penalty(strengths):
    h = torch.linalg.matrix_exp(strengths).trace() - len(strengths)
    return 0.5 * h + 2.0 * h * h / 2


def test_linear_objective_agrees_with_autograd():
    x = centred(dataset("linear", 5, rows=300).table.to_numpy(), "cpu")
    free = torch.tensor(np.random.default_rng(0).normal(0, 0.3, (5, 5)), requires_grad=True)
    weights = free * (1 - torch.eye(5))
    expected = (x - x @ weights).square().sum() / 600 + penalty(weights**2)
    value, gradient = LinearModel(x, 0.1).objective(weights.detach().flatten(), 0.5, 2.0)
    assert value == pytest.approx(expected.item())
    np.testing.assert_allclose(gradient.view(5, 5), torch.autograd.grad(expected, free)[0], atol=1e-10)


def test_mlp_objective_agrees_with_autograd():
    x = centred(dataset("nonlinear", 5, rows=300).table.to_numpy(), "cpu")
    model = MlpModel(x, 3, 0.01, 0.02, seed=0)
    parameters = model.start.clone().requires_grad_()
    inner, outer, bias = model._parts(parameters)
    weights = inner[:, :, :-1] * (1 - torch.eye(5))[:, None]
    predicted = (torch.sigmoid(torch.einsum("ni,jmi->njm", x, weights) + inner[:, :, -1]) * outer).sum(dim=2) + bias
    expected = (predicted - x).square().sum() / 600 + 0.01 * (weights.square().sum() + outer.square().sum())
    expected = expected + penalty(weights.square().sum(dim=1).T)
    value, gradient = model.objective(model.start, 0.5, 2.0)
    assert value == pytest.approx(expected.item(), rel=1e-6)
    np.testing.assert_allclose(gradient, torch.autograd.grad(expected, parameters)[0], atol=1e-4)


def test_our_optimiser_finds_the_minimum_of_scipys_split_problem():
    model = LinearModel(centred(dataset("linear", 8).table.to_numpy(), "cpu"), 0.1)

    def smooth(weights):
        return model.objective(weights, 0.1, 1.0)

    def split(halves):
        value, gradient = smooth(torch.tensor(halves[:64] - halves[64:]))
        return value + 0.1 * halves.sum(), np.concatenate([0.1 + gradient.numpy(), 0.1 - gradient.numpy()])

    theirs = scipy.optimize.minimize(split, np.zeros(128), jac=True, method="L-BFGS-B", bounds=[(0, None)] * 128)
    ours = minimise(smooth, model.start, model.l1)
    assert smooth(ours)[0] + 0.1 * float(ours.abs().sum()) == pytest.approx(theirs.fun, rel=1e-5)
    np.testing.assert_allclose(ours, theirs.x[:64] - theirs.x[64:], atol=0.01)


def test_no_tensor_is_made_on_the_default_device():
    """With `meta` as the default, a tensor that ignored its input's device would fail as it would on CUDA."""
    matrix = dataset("linear", 4, 3, rows=60).table.to_numpy()
    with torch.device("meta"):
        for model in (LinearModel(centred(matrix, "cpu"), 0.1), MlpModel(centred(matrix, "cpu"), 2, 0.1, 0.1, 0)):
            found = minimise(lambda own, model=model: model.objective(own, 0.0, 1.0), model.start, model.l1)
            assert found.device.type == "cpu" and found.any()
        candidates = {leaf: earlier for leaf, earlier, _ in peel_leaves(matrix, 0.001, "cpu", with_rows=True)}
        assert cam.prune(matrix, candidates, 0.001, "cpu").any()
