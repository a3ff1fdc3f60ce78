"""Each recording has the property that defines it, against the same table recorded plainly."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from datagen.recordings import RECORDINGS
from glide import InputError
from tests.support import dataset, named_arrows


def recorded(recording, mechanism="linear_standardized"):
    return dataset(mechanism, 30, 50, rows=5000, recording=recording)


PLAIN = recorded("plain")


def keeps_the_order(table):
    return all((np.diff(table[name].to_numpy()[PLAIN.table[name].argsort()]) >= 0).all() for name in table)


def test_skewed():
    table = recorded("skewed").table
    slopes = np.log(table).std(ddof=0)
    assert keeps_the_order(table) and (stats.skew(table) > 0.7).all() and slopes.between(0.3, 1.2).all()


def test_outliers():
    ratio = (recorded("outliers").table / PLAIN.table).round(3).to_numpy()
    assert set(np.unique(ratio)) == {1, 30} and (ratio == 30).mean() == pytest.approx(0.002, rel=0.2)


def test_rounded():
    table = recorded("rounded").table
    np.testing.assert_allclose(table / 0.2, (table / 0.2).round(), atol=1e-9)
    assert (table - PLAIN.table).abs().max(axis=None) <= 0.1


def test_likert():
    table = recorded("likert").table
    assert keeps_the_order(table) and all(set(table[name]) == {1, 2, 3, 4, 5} for name in table)


def test_zero_inflated():
    table = recorded("zero_inflated").table
    assert keeps_the_order(table) and (table == 0).mean().between(0.2, 0.5).all() and (table.nunique() > 2400).all()


def test_assorted():
    table = recorded("assorted").table
    kinds = [table.nunique() == 5, (table == 0).mean() > 0.19, table.min() > 0, table.abs().max() > 20]
    assert all(kind.any() and not kind.all() for kind in kinds)


@pytest.mark.parametrize("recording", ["missing", "missing_dependent"])
def test_gaps_depend_on_another_column_only_where_they_should(recording):
    table = recorded(recording).table
    pd.testing.assert_frame_equal(table, PLAIN.table.mask(table.isna()))
    gaps, whole = table.isna().loc[:, table.isna().any()], PLAIN.table.loc[:, table.notna().all()]
    assert gaps.mean().between(0.17, 0.28).all()
    if recording == "missing":
        assert gaps.shape[1] == 30 and max(PLAIN.table.corrwith(gaps[name]).abs().max() for name in gaps) < 0.07
    else:
        assert whole.shape[1] == 15 and min(whole.corrwith(gaps[name]).max() for name in gaps) > 0.4


def test_hidden_causes():
    data, whole = recorded("hidden_causes"), nx.DiGraph(named_arrows(PLAIN.truth))
    hidden = set(PLAIN.table) - set(data.table)
    assert len(hidden) == 3 and all(whole.out_degree(name) >= 2 for name in hidden)
    seen = set(data.table) & set(whole)
    linked = {(a, b) for a in seen for b in seen - {a} if nx.has_path(whole.subgraph({a, b, *hidden}), a, b)}
    assert named_arrows(data.truth) == linked and list(data.table) == list(data.truth.names)


def test_stray_binary():
    data = recorded("stray_binary")
    assert set(data.table["stray"]) == {0, 1} and PLAIN.table.corrwith(data.table["stray"]).abs().max() < 0.06
    assert named_arrows(data.truth) == named_arrows(PLAIN.truth)


@pytest.mark.parametrize("recording", RECORDINGS)
def test_categories_stay_categories_and_a_table_without_numbers_is_refused(recording):
    plain, table = (dataset("mixed", rows=300, recording=name).table for name in ("plain", recording))
    assert all(table[name].dtype == "category" for name in plain.select_dtypes("category") if name in table)
    if RECORDINGS[recording].needs_numbers:
        with pytest.raises(InputError, match="has none"):
            dataset("categorical", recording=recording)
