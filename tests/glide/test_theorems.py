from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glide import GLIDE
from glide.assembly import assemble, choose_parents
from glide.basis import fill_strongest, find_basis
from glide.candidates import plausible_sets
from glide.environments import downsample, downsample_apart, rows_to_keep
from glide.invariance import conditional_variance, variances
from glide.priors import downsampling_rate, hull_points, representative_priors
from glide.runtime import node_sets
from glide.runtime.threads import Threads
from glide.stats.counts import pack
from tests.support import dags, dataset, random_numbers

marginals = st.lists(st.integers(1, 50), min_size=2, max_size=6).map(lambda counts: np.array(counts) / sum(counts))
gammas = st.floats(0.05, 0.95)


@given(dags(most_nodes=8), st.randoms())
def test_basis_is_as_large_as_the_source_set(dag, random):
    graph = nx.DiGraph([arrow for arrow in dag.arrows if random.random() < 0.6])
    graph.add_nodes_from(dag.names)
    dependent = np.array([[i != j and not nx.is_d_separator(graph, i, j, set()) for j in dag.names] for i in dag.names])
    basis = find_basis(dependent, np.ones(len(dependent), dtype=bool))
    assert len(basis) == sum(degree == 0 for _, degree in graph.in_degree)
    assert not dependent[np.ix_(basis, basis)].any()


@given(marginals, gammas)
def test_hull_points_meet_gamma_and_priors_stay_above_it(marginal, gamma):
    hull = hull_points(marginal, gamma)
    np.testing.assert_allclose(hull.sum(axis=1), 1)
    np.testing.assert_allclose(downsampling_rate(marginal, hull), np.maximum(gamma, marginal))
    assert (downsampling_rate(marginal, representative_priors(marginal, gamma, 10, 0)) >= gamma - 1e-12).all()


@pytest.mark.parametrize("apart", [False, True])
@given(marginal=marginals, gamma=gammas)
def test_a_downsample_has_the_target_prior_and_rate(apart, marginal, gamma):
    rng = random_numbers()
    values = rng.choice(len(marginal), 5000, p=marginal).astype(np.uint8)
    observed = np.bincount(values) / len(values)
    priors = representative_priors(observed, gamma, 4, 0)
    keep = rows_to_keep(np.bincount(values), priors)
    made = downsample_apart(values, keep, rng) if apart else downsample(values, keep, rng.permutation(len(values)))
    for inside, prior in zip(made.membership[made.group].T.astype(bool), priors, strict=True):
        rate = downsampling_rate(observed, prior)
        np.testing.assert_allclose(np.bincount(values[inside], minlength=len(prior)), prior * rate * 5000, atol=0.501)


@given(dags(most_nodes=8))
def test_plausible_sets_are_the_maximal_cliques_and_one_holds_the_parents(dag):
    blankets = [set(own) for own in dag.markov_blankets()]
    moral, skeleton = nx.Graph(dict(enumerate(blankets))), nx.Graph(dag.arrows)
    for node in skeleton:
        found = {frozenset(own) for own in plausible_sets(sorted(skeleton[node]), blankets)}
        assert found == {frozenset(own) for own in nx.find_cliques(moral.subgraph(skeleton[node]))}
        assert any(set(dag.parents()[node]) <= own for own in found)


def test_under_exact_distributions_only_the_true_parents_have_no_variance():
    # s -> a -> x <- b, x -> y; the prior of the source s shifts.
    rng = random_numbers()
    a, b, x, y = (rng.dirichlet([1, 1], shape) for shape in (2, (), (2, 2), 2))
    joint = np.einsum("es,sa,b,abx,xy->abyxe", hull_points(np.array([0.4, 0.6]), 0.5), a, b, x, y)

    def variance(summed_out):
        return conditional_variance(joint.sum(axis=summed_out).reshape(-1, 2), 2)

    assert variance((2,)) < 1e-30
    assert min(variance((0, 2)), variance((0, 1)), variance((0, 1, 2))) > 1e-8


@pytest.mark.parametrize("parents", [(1,), (1, 2), (1, 2, 3, 4, 5, 6)])
def test_variance_kernel_agrees_with_its_definition(parents):
    rng = random_numbers(1)
    codes = rng.integers(4, size=(7, 600)).astype(np.uint8)
    family = downsample(codes[1], rng.integers(50, 100, size=(5, 4)), rng.permutation(600))
    inside = family.membership[family.group].T.astype(bool)
    terms = []
    for z, x in product(np.unique(codes[list(parents)].T, axis=0), range(4)):
        in_z = (z == codes[list(parents)].T).all(axis=1)
        joint, given_z = (inside & in_z & (codes[0] == x)).sum(axis=1), (inside & in_z).sum(axis=1)
        if joint.any():
            conditional = joint / np.maximum(given_z, 1)
            terms += list(joint / inside.sum(axis=1) * (conditional - conditional[given_z > 0].mean()) ** 2)
    counts = pack(codes, np.full(7, 4), Threads())
    found = variances(counts, [[parents]], [family], node_sets.from_lists([[0]]), Threads())
    assert found[0][0] == pytest.approx(np.sqrt(np.mean(terms)))


def test_the_lower_variance_wins_a_dispute_and_a_cycle_loses_its_weakest_edge():
    assert assemble({(0, 1): 0.2, (1, 0): 0.1}, [], 2) == [(1, 0)]
    assert assemble({(0, 1): 0.1, (1, 2): 0.3, (2, 0): 0.2}, [], 3) == [(0, 1), (2, 0)]
    assert choose_parents([[(1,), (2,)], [(2,)]], [[0.3, 0.1], [0.5]], epsilon=0.2) == {(2, 0): 0.1}


@given(st.integers(0, 99), st.integers(1, 6))
def test_strongest_basis_variables_are_those_of_a_stable_sort(seed, most):
    rng = random_numbers(seed)
    pairwise, basis = rng.integers(-1, 4, (9, 9)).astype(np.float32), rng.permutation(9)[:6]
    strongest = np.full((9, most), -1)
    fill_strongest(pairwise, basis, 0, 9, strongest)
    for strength, found in zip(pairwise, strongest.tolist(), strict=True):
        ranked = sorted(basis[strength[basis] > 0].tolist(), key=lambda variable, own=strength: -own[variable])
        assert found == (ranked + [-1] * most)[:most]


@pytest.mark.parametrize("seed", range(5))
def test_equation_2_as_printed(seed):
    counts = random_numbers(seed).integers(0, 9, (4, 3, 5)) + np.eye(3, dtype=int)[0, :, None]  # z, x, environment
    conditional = counts / counts.sum(axis=1, keepdims=True)
    expected = np.square(conditional - conditional.mean(axis=2, keepdims=True)).sum(axis=(0, 1)).mean()
    assert conditional_variance(counts.reshape(12, 5).astype(float), 3, True) == pytest.approx(expected)


def test_the_statistic_reaches_the_choice_of_parents():
    table = dataset("categorical", 8).table
    weighted, printed = (GLIDE(statistic=name).fit(table).candidates_ for name in ("weighted", "equation2"))
    assert weighted.keys() == printed.keys() and weighted != printed
