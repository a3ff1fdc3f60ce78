"""The claims of the paper's text, on made-up runs whose right values are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.analysis.departures import STEPS, standings_of
from experiments.analysis.reading import read_runs
from experiments.config.paper_items import ITEMS
from experiments.paper.claims import ABOUT, AT_MOST, BELOW, CLAIMS, FLOOR, LEAD, Claim
from experiments.paper.selection import Selection
from experiments.paper.verdicts import LOGS, cases_won, judge
from tests.support import glide_bench, store_results

SPURIOUS_OF_NOTEARS = [10.0, 12.0, 14.0]


def result_of(run):
    """GLIDE has five seeds, and is far worse on the two that the baselines lack."""
    if run.method.name.startswith("glide"):
        errors = (100 if run.method.true_blankets else 400) * (10 if run.seed > 2 else 1)
        return {"shd": errors, "spurious_rate": 2.0, "seconds": 2.0}
    if run.seed > 2:
        return None
    errors = {"notears_published": 150, "notears": 50}.get(run.method.name, 1000)
    spurious = SPURIOUS_OF_NOTEARS[run.seed] if run.method.name == "notears_published" else 12.0
    return {"shd": errors, "spurious_rate": spurious, "seconds": 60.0}


def claims_from(folder, *options):
    assert glide_bench("paper", "figure3", "--from", folder, "--out", folder, *options).returncode == 0
    return pd.read_csv(folder / "claims.csv").set_index("paper")


def test_each_claim_stands_beside_the_logs_and_both_settings_on_the_same_seeds(tmp_path):
    store_results(tmp_path, ["experiment=figure3", "seeds=5"], result_of)
    claims = claims_from(tmp_path)
    columns = [name for key in ("as_published", "true_blankets", "data_alone") for name in (key, f"verdict_{key}")]
    assert list(claims.loc[11.74, columns]) == [50, "holds", -50, "does not hold", -87.5, "does not hold"]
    assert list(claims.loc[48.61, columns]) == [10, "smaller lead"] * 3
    assert claims.loc[48.61, "authors_logs"] == pytest.approx(50.55, abs=0.01)
    assert list(claims.loc[25.52, ["kind", *columns]]) == ["speed", *[30, "not comparable"] * 3]
    assert set(claims["seeds"]) == {3}

    interval = stats.t.interval(0.95, 2, 10, stats.sem(SPURIOUS_OF_NOTEARS))
    assert list(claims.loc[5.46, ["as_published_low", "as_published_high"]]) == pytest.approx(interval, abs=0.01)
    best = claims[claims["claim"].str.contains("lowest SHD")].iloc[0]
    assert list(best[columns]) == [5, "holds", 0, "does not hold", 0, "does not hold"]
    findings = (tmp_path / "findings.md").read_text()
    assert "GLIDE makes 100 errors where the authors logged 540 (81% fewer)" in findings
    assert "NOTEARS makes 150 errors where the authors logged 624 (76% fewer)" in findings


def test_one_seed_decides_nothing_and_a_stand_in_is_not_comparable(tmp_path):
    methods = "methods=[glide_oracle,glide,notears_capped,notears_published,score_published]"
    store_results(tmp_path, ["experiment=extreme_er", methods, "seeds=1"], result_of)
    claim = claims_from(tmp_path).loc[11.74]
    assert list(claim[["verdict_as_published", "verdict_data_alone"]]) == ["undecided", "not comparable"]
    assert "NOTEARS (capped) stands in" in claim["remark"]
    assert "NOTEARS (capped) for NOTEARS" in (tmp_path / "index.html").read_text()


def test_as_published_an_item_shows_the_authors_forms_alone(tmp_path):
    store_results(tmp_path, ["experiment=table2", "seeds=2"], lambda run: {"shd": len(run.method.name)})
    shown = []
    for options in ([], ["--as-published"]):
        assert glide_bench("paper", "table2", "--from", tmp_path, "--out", tmp_path, *options).returncode == 0
        shown.append(list(pd.read_csv(tmp_path / "table2.csv").query("Metric == 'SHD'")["Method"]))
    assert shown == [["GIES (BDeu)", "PC", "GLIDE†", "GLIDE"], ["GIES", "PC", "GLIDE†"]]


def test_by_the_authors_logs_glide_has_the_fewest_errors_in_few_cases():
    selections = Selection.of_items([ITEMS[name] for name in ("figure2", "figure3", "figure8")], pd.DataFrame())
    assert [cases_won(selection, LOGS, "shd") for selection in selections] == ["0 of 10", "4 of 10", "0 of 10"]


def test_no_claim_is_made_twice():
    statements = [claim.statement for claims in CLAIMS.values() for claim in claims]
    assert len(statements) == len(set(statements))


@pytest.mark.parametrize(
    ("rule", "unit", "verdicts"),
    [
        (LEAD, "×", ["does not hold", "smaller lead", "holds", "holds", "holds"]),
        (LEAD, "%", ["smaller lead", "smaller lead", "holds", "holds", "holds"]),
        (AT_MOST, "%", ["holds", "holds", "holds", "holds", "does not hold"]),
        (ABOUT, "", ["does not hold", "does not hold", "holds", "holds", "does not hold"]),
        (FLOOR, "", ["does not hold", "does not hold", "does not hold", "holds", "holds"]),
        (BELOW, "", ["holds", "holds", "holds", "does not hold", "does not hold"]),
    ],
)
def test_verdicts(rule, unit, verdicts):
    claim = Claim("", 10, unit, rule, float)
    assert [judge(claim, value, value) for value in (0.5, 5, 9, 10, 13)] == verdicts
    assert judge(claim, 5, 13) == judge(claim, -np.inf, np.inf) == "undecided"


def test_each_departure_changes_one_thing_and_the_changes_add_up(tmp_path):
    errors = {"glide_oracle": 100, "glide_literal": 300, "glide": 80, "notears_published": 150, "notears": 20}

    def result(run):
        shd = (
            errors.get(run.method.name, 400)
            + run.seed
            + (500 if run.data.standardize and "notears" in run.method.name else 0)
        )
        return {"shd": shd, "cpdag_shd": 5 if run.method.name == "gies_strong" else shd}

    store_results(tmp_path, ["experiment=departures"], result)
    standings = standings_of(read_runs([tmp_path]))
    assert len(standings) == 4
    for of_case in standings.values():
        assert [standing.lead.mean for standing in of_case] == [50, -150, 70, -60, -60, -60, 320, -76]
        assert [standing.change.mean for standing in of_case[1:]] == [-200, 220, -130, 0, 0, 380, -396]
    assert glide_bench("report", tmp_path).returncode == 0
    assert len(pd.read_csv(tmp_path / "tables/departures.csv")) == 4 * len(STEPS)
    assert (tmp_path / "figures/departures.pdf").exists()


def test_the_findings_name_a_baseline_that_passed_its_limit(tmp_path):
    def with_timeouts(run):
        is_slow = run.method.name == "notears" and run.data.edges == 1000
        return {"status": "timeout", "seconds": None, "limits": {"seconds": 60}} if is_slow else result_of(run)

    methods = "methods=[glide_oracle,glide,notears,notears_published]"
    store_results(tmp_path, ["experiment=extreme_er", methods, "seeds=3"], with_timeouts)
    claims_from(tmp_path)
    assert "time limit on some seed: NOTEARS on 2 cases of Figure 3." in (tmp_path / "findings.md").read_text()
