import itertools

import numpy as np
import pandas as pd
import pytest

from datagen.datasets import checked, generate
from datagen.graph_files import GraphFile
from datagen.mechanisms import MECHANISMS
from datagen.spec import DataSpec
from glide.errors import InputError
from tests.support import GARDEN, SEED, edge_list, named_arrows, random_numbers, write_files


def case(path, mechanism, rows=300, table=None, **others):
    file = GraphFile.read(path)
    return checked(DataSpec(str(table or path.name), mechanism, rows=rows, origin=file.digest, model=file, **others))


@pytest.fixture(scope="module")
def network():
    """Its nodes have several parents, which are listed out of order and have unlike numbers of states."""
    from pgmpy.factors.discrete import TabularCPD
    from pgmpy.models import DiscreteBayesianNetwork

    parents = {"zinc": [], "acid": [], "mass": ["zinc", "acid"], "heat": ["mass", "acid", "zinc"], "glow": ["heat"]}
    states = {
        name: [f"{name}_{word}" for word in "cabd"[:count]]
        for name, count in zip(parents, (3, 2, 4, 3, 2), strict=True)
    }
    model, rng = (
        DiscreteBayesianNetwork([(cause, name) for name in parents for cause in parents[name]]),
        random_numbers(),
    )
    for name, causes in parents.items():
        counts = [len(states[cause]) for cause in causes]
        values = (
            1 + rng.multinomial(100 - len(states[name]), rng.dirichlet([0.7] * len(states[name]), int(np.prod(counts))))
        ) / 100
        named = {node: states[node] for node in (name, *causes)}
        model.add_cpds(TabularCPD(name, len(states[name]), values.T, causes or None, counts or None, named))
    return model


@pytest.mark.parametrize("form", ["BIF", "XMLBIF", "XDSL", "NET"])
def test_a_networks_own_probabilities_give_pgmpys_exact_marginals(tmp_path, network, form):
    from pgmpy import readwrite
    from pgmpy.inference import VariableElimination

    getattr(readwrite, f"{form}Writer")(network).write(str(path := tmp_path / f"net.{form.lower()}"))
    data, exact = generate(case(path, "original", rows := 200_000), SEED), VariableElimination(network)
    assert named_arrows(data.truth) == set(network.edges)
    for names in map(list, itertools.combinations(network.nodes, 2)):
        marginal, shares = exact.query(names, show_progress=False), data.table.value_counts(names, normalize=True)
        for states in itertools.product(*(marginal.state_names[name] for name in names)):
            chance = marginal.get_value(**dict(zip(names, states, strict=True)))
            assert abs(shares.get(states, 0) - chance) < 5.5 * np.sqrt(chance * (1 - chance) / rows) + 3 / rows


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_every_mechanism_draws_from_a_graph_file_with_shuffled_columns(tmp_path, mechanism):
    write_files(tmp_path, {"g.csv": edge_list(GARDEN), "other/g.csv": edge_list(GARDEN[::-1])})
    drawn = [generate(case(tmp_path / "g.csv", mechanism), seed) for seed in range(4)]
    assert all(named_arrows(data.truth) == set(GARDEN) and data.table.shape == (300, 5) for data in drawn)
    assert len({tuple(data.table) for data in drawn}) > 1
    assert generate(case(tmp_path / "other/g.csv", mechanism), 0).table.equals(drawn[0].table)


def test_a_latent_node_is_drawn_and_left_out(tmp_path):
    write_files(tmp_path, {"g.txt": "dag { u [latent] u -> a  u -> b  b -> c }"})
    data = generate(case(tmp_path / "g.txt", "linear", 3000), SEED)
    assert set(data.table) == set("abc") and named_arrows(data.truth) == {("b", "c")}
    assert abs(data.table["a"].corr(data.table["b"])) > 0.1


@pytest.mark.parametrize(
    "text, mechanism, cause",
    [
        ("a -> b\nb -> c\nc -> a", "linear", "cycle"),
        ("a -> b\nb -- c", "linear", "b --- c"),
        ("rain -> wet\nWet -> fall", "linear", "one way"),
        ("a -> b", "original", ".bif"),
        ("a -> b", "measured", "truth.csv"),
    ],
)
def test_a_graph_that_cannot_be_sampled_is_refused(tmp_path, text, mechanism, cause):
    write_files(tmp_path, {"g.txt": text})
    with pytest.raises(InputError, match=cause):
        case(tmp_path / "g.txt", mechanism)


def test_fitted_tables_are_like_the_users_and_follow_the_stated_graph_alone(tmp_path):
    rng, rows = random_numbers(), 4000
    dose, group = rng.normal(50, 10, rows), rng.choice(["old", "young"], rows, p=[0.3, 0.7])
    level = ((dose - 50) / 10) ** 2 + 2 * (group == "old") + rng.normal(0, 0.5, rows)
    is_ill = rng.random(rows) < 1 / (1 + np.exp(2 - level))
    table = pd.DataFrame({"dose": dose, "group": group, "level": level, "ill": np.where(is_ill, "yes", "no")})
    table["echo"] = dose + rng.normal(size=rows)  # the graph denies this dependence
    table.loc[::50, "level"] = np.nan
    edges = [("dose", "level"), ("group", "level"), ("level", "ill")]
    write_files(tmp_path, {"t.csv": table.to_csv(index=False), "g.csv": edge_list(edges)})
    spec = case(tmp_path / "g.csv", "fitted", 20_000, tmp_path / "t.csv")
    data = generate(spec, SEED)
    new = data.table

    def described(frame):
        is_old, is_ill = (frame[name] == frame[name].value_counts().idxmin() for name in ("group", "ill"))
        is_far, level = (frame["dose"] - 50).abs() > 10, frame["level"]
        return [level[is_old].mean(), level[is_far].mean(), level.std(), 4 * is_ill[is_far].mean(), 4 * is_old.mean()]

    assert described(new) == pytest.approx(described(table), abs=0.25)
    assert named_arrows(data.truth) == set(edges) and abs(new["dose"].corr(new["echo"])) < 0.04
    assert new["dose"].isin(dose).mean() < 0.001 and not new.isna().any(axis=None)
    assert generate(spec, SEED).table.equals(new) and not generate(spec, SEED + 1).table["dose"].equals(new["dose"])
