import numpy as np
import pandas as pd
import pytest

from datagen.spec import DataSpec
from experiments.store.folder import reference_folder
from glide.plus.verdict.confidence import feature_names, fitted_weights
from tests.support import SEED

from upkeep.calibration.fitting import fit_weights, held_out, with_confidences
from upkeep.calibration.reporting import bands, figure_of, table_of
from upkeep.calibration.tables import MEETS, REAL, Sample, labelled_edges, simulated_samples

STORED = pd.read_parquet(reference_folder() / "calibration.parquet")


def test_the_weights_in_use_are_those_that_the_stored_features_give():
    for model, weights in fit_weights(STORED).items():
        assert weights == pytest.approx(fitted_weights()[model], abs=0.05)


def test_the_stored_features_are_those_that_a_fit_gives_today():
    for sample in [own for own in simulated_samples() if own.spec.rows == 400][::12]:
        fresh = labelled_edges(sample)
        stored = STORED[STORED["table"] == fresh["table"].iloc[0]]
        assert fresh[feature_names()].mean().to_dict() == pytest.approx(
            stored[feature_names()].mean().to_dict(), rel=0.1, abs=0.1
        )


def test_where_real_tables_give_six_in_ten_the_model_says_so():
    is_real = STORED["kind"] == REAL
    edges = STORED[is_real | (STORED["kind"] == MEETS)].copy()
    edges.loc[is_real, "is_real"], edges.loc[is_real, "is_right"] = np.nan, 1.0 * (np.arange(is_real.sum()) % 5 < 3)
    stated = with_confidences(edges, fit_weights(edges)).query("kind == @REAL and trust < 0.1 and is_open and lead > 1")
    assert stated["direction"].mean() == pytest.approx(0.6, abs=0.04)


def test_an_edge_is_labelled_by_the_truth():
    edges = labelled_edges(Sample(DataSpec("er", "linear", 10, 10, 5000, noise="uniform"), SEED, MEETS, MEETS, "one"))
    assert (
        edges["is_real"].mean() > 0.8 and edges["is_right"].mean() > 0.7 and edges["share_of_compelled"].sum() <= 1.01
    )


def test_a_source_has_no_part_in_its_own_confidences():
    edges = STORED[(STORED["kind"] != REAL) | (STORED["source"] == "chamber")]
    is_chamber = edges["source"] == "chamber"
    flipped = edges.assign(is_right=edges["is_right"].mask(is_chamber, 1 - edges["is_right"]))
    first, second = (held_out(own, folds=2).sort_index() for own in (edges, flipped))
    assert first["direction"][is_chamber].equals(second["direction"][is_chamber])
    assert not first["direction"].equals(second["direction"])


def test_the_table_counts_a_false_edge_as_a_wrong_arrow_and_gives_the_shortfall_of_a_band():
    edges = with_confidences(STORED, fitted_weights())
    made_up = edges["kind"] == REAL
    edges = edges[~made_up | (made_up.cumsum() <= 40)].assign(is_open=True)
    edges.loc[made_up, "direction"], edges.loc[made_up, "edge"] = 0.95, 0.95
    edges.loc[made_up, "is_real"], edges.loc[made_up, "is_right"] = [0] * 10 + [1] * 30, [np.nan] * 10 + [1] * 30
    row = table_of(edges).loc["All real tables"]
    assert (row["Determined arrows right"], row["Edges overstated"], row["Directions overstated"]) == (
        "30 of 40",
        "20",
        "0",
    )
    assert len(bands(edges, "edge")) > 3 and len(figure_of(edges).axes) == 2
