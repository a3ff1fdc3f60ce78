"""What users of scikit-learn, polars, Arrow and notebooks expect of an estimator."""

import base64
import re

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

import glide
from glide import GLIDE, GLIDEPlus, InputError
from tests.support import dataset, glide_bench, mixed_table

CANNOT_APPLY = {"check_n_features_in_after_fitting": "It fits on 15 rows, and a graph needs 20."}


@parametrize_with_checks([GLIDE(n_jobs=1), GLIDEPlus(n_jobs=1)], expected_failed_checks=lambda _: CANNOT_APPLY)
def test_the_checks_of_sklearn(estimator, check):
    check(estimator)


def test_feature_names_are_those_given_and_go_with_the_next_fit():
    table = mixed_table()
    model = GLIDE(drop=["age"]).fit(table)
    assert model.feature_names_in_.tolist() == list(table) and model.n_features_in_ == 5
    assert not hasattr(model.set_params(drop=None).fit(table[["age", "dose"]].to_numpy()), "feature_names_in_")


class OnlyStream:
    def __init__(self, frame):
        self.__arrow_c_stream__ = pyarrow.table(frame).__arrow_c_stream__


@pytest.mark.parametrize("convert", [polars.from_pandas, pyarrow.table, OnlyStream])
def test_other_frames_keep_their_names_types_and_gaps(convert):
    table = mixed_table().astype({"group": "category"})
    table.loc[:20, ["age", "group"]] = np.nan
    expected, model = GLIDE().fit(table), GLIDE().fit(convert(table))
    pd.testing.assert_frame_equal(model.edges_, expected.edges_)
    assert model.column_types_ == expected.column_types_ and model.feature_names_in_.tolist() == list(table)
    assert list(glide.summarize(convert(table)).columns) == list(table)


def test_one_column_of_polars_is_no_table():
    with pytest.raises(InputError, match="Expected a table"):
        GLIDE().fit(polars.Series(range(50)))


def test_a_bootstrap_is_that_of_the_command_line(tmp_path, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    table = dataset("linear_standardized", 8, 12, 100).table.round(4)
    table.to_csv(tmp_path / "table.csv", index=False)
    assert not glide_bench(
        "discover", tmp_path / "table.csv", "--bootstrap", 5, "--seed", 3, "--out", tmp_path
    ).returncode
    model, expected = GLIDEPlus(random_state=3, n_jobs=1), pd.read_csv(tmp_path / "bootstrap.csv")
    pd.testing.assert_frame_equal(glide.bootstrap(model, table, 5), expected)
    assert not hasattr(model, "graph_") and expected["edge_frequency"].nunique() > 2


@pytest.mark.parametrize("arguments", [(mixed_table(), GLIDE(), 3), (GLIDE(), mixed_table(), 0)])
def test_a_bootstrap_refuses_bad_arguments(arguments):
    with pytest.raises(InputError):
        glide.bootstrap(*arguments)


@pytest.mark.parametrize("model", [GLIDE(), GLIDEPlus(hidden_causes=True), GLIDEPlus(lags=1)], ids=repr)
def test_a_notebook_shows_the_graph_of_a_fitted_model(model):
    assert "<img" not in model._repr_mimebundle_().get("text/html", "")
    table = dataset("linear", 5, 4, 500).table.set_axis([0, 1, 2, "<b>", 4], axis="columns")
    shown = model.fit(table)._repr_mimebundle_(include=None, exclude=None)["text/html"]
    svg = base64.b64decode(re.search('base64,([^"]*)', shown)[1]).decode()
    assert len(re.findall(r'id="node-\d+-box"', svg)) == 5 and "<b>" not in shown + svg
    assert (
        len(re.findall(r'id="edge-\d+-line"', svg))
        == len(model.pag_ if getattr(model, "hidden_causes", False) else model.graph_.arrows)
        > 0
    )
