"""The figures of the paper's text, on made-up runs whose right values are known."""

import pandas as pd
import pytest

from experiments.paper.claims import ABOUT, AT_MOST, FLOOR, LEAD, Claim
from experiments.paper.verdicts import judge
from tests.support import glide_bench, on_processor, store_results

METHODS = "methods=[glide_oracle,glide,notears_capped,notears_mlp,score_published]"


def outcome(run):
    """The baselines have the first seed alone, on which GLIDE is at its best."""
    if run.method.name.startswith("glide"):
        errors = (100 if run.method.true_blankets else 400) * (1 + 9 * run.seed)
        return {"shd": errors, "spurious_rate": 2.0, "seconds": 2.0} | on_processor("first")
    others = {"shd": 150, "spurious_rate": 12.0, "seconds": 30.0}
    return None if run.seed else others | on_processor("second" if run.method.name == "notears_mlp" else "first")


def test_claims_are_computed_on_shared_seeds_and_say_what_stood_in(tmp_path):
    store_results(tmp_path, ["experiment=extreme_er", METHODS, "seeds=2"], outcome)
    assert glide_bench("paper", "figure3", "--from", tmp_path, "--out", tmp_path).returncode == 0
    claims = pd.read_csv(tmp_path / "claims.csv").set_index("paper")
    ours = claims[["true_blankets", "verdict_true_blankets", "data_alone", "verdict_data_alone"]]
    assert list(ours.loc[11.74]) == [50, "holds", -62.5, "does not hold"]
    assert list(ours.loc[48.61]) == [10, "smaller lead"] * 2
    assert list(ours.loc[9.6]) == [15, "holds"] * 2 and list(ours.loc[25.52]) == [15, "smaller lead"] * 2
    assert ours.loc[73.3, "verdict_data_alone"] == "not run"
    assert "NOTEARS (capped)" in claims.loc[9.6, "remark"] and "processors" not in claims.loc[9.6, "remark"]
    assert "different processors" in claims.loc[25.52, "remark"]
    assert "NOTEARS (capped) for NOTEARS" in (tmp_path / "index.html").read_text()


@pytest.mark.parametrize(
    ("kind", "unit", "verdicts"),
    [
        (LEAD, "×", ["does not hold", "smaller lead", "holds", "holds"]),
        (LEAD, "%", ["smaller lead", "smaller lead", "holds", "holds"]),
        (AT_MOST, "%", ["holds", "holds", "holds", "does not hold"]),
        (ABOUT, "", ["does not hold", "does not hold", "holds", "does not hold"]),
        (FLOOR, "", ["does not hold", "does not hold", "does not hold", "holds"]),
    ],
)
def test_verdicts(kind, unit, verdicts):
    assert [judge(Claim("", 10, unit, kind, float), value) for value in (0.5, 5, 9, 13)] == verdicts
