import numpy as np
import pytest

from datagen.datasets import checked, generate
from datagen.spec import DataSpec
from tests.support import ROOT, named_arrows

SIZES = {
    "lt_reference": (20, 39, 10_000),
    "lt_polarised": (20, 39, 1000),
    "lt_interventions": (20, 39, 12_000),
    "petshop_high": (35, 38, 589),
    "elbe_flood": (42, 42, 3010),
}


@pytest.mark.parametrize("name", SIZES)
def test_a_seed_only_shuffles_the_columns_of_a_credited_table(name):
    case = checked(DataSpec(name, "measured", rows=0))
    first, second = generate(case, 0), generate(case, 1)
    assert case.size == SIZES[name] and first.truth.is_dag() and list(first.truth.names) == list(first.table)
    assert list(first.table) != list(second.table) and first.table.equals(second.table[list(first.table)])
    assert named_arrows(first.truth) == named_arrows(second.truth)
    assert f"`{name}`" in (ROOT / "datagen/measured/README.md").read_text(encoding="utf-8")


def test_each_target_of_the_light_tunnel_is_shifted_at_its_own_site():
    data = generate(DataSpec("lt_interventions", "measured", rows=0), 0)
    inputs = [name for names in data.targets.values() for name in names]
    means = data.table[inputs].groupby(data.sites).mean()
    assert data.targets[0] == [] and list(np.abs(means - means.loc[0]).idxmax()) == list(range(1, 12))
