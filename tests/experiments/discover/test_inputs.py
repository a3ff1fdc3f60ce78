"""The options of `discover` and `summarize` that say how to read a file, through the whole command."""

import io
import subprocess

import pandas as pd
import pytest

from glide.drawing import lettering
from glide.files.graphs import read_edges
from tests.support import COMMAND, dataset, glide_bench, mixed_table, named_arrows, random_numbers

TABLE = mixed_table(rows=500).round(3)
TRIAL = dataset("linear", 6, 6, rows=1500, sites=3, intervention="hard", targets_per_site=1)


def edges(*arguments):
    result = glide_bench("discover", *arguments)
    assert result.returncode == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


def skeleton(found):
    return {frozenset(pair) for pair in zip(found["cause"], found["effect"], strict=True)}


def test_a_mixed_table_gives_one_graph_however_it_is_saved(tmp_path):
    forms = [
        TABLE.to_csv(index=False).encode(),
        TABLE.to_csv(index=False, sep=";", decimal=",").encode("utf-16"),
        TABLE.assign(group=TABLE["group"].str.upper(), cured=TABLE["cured"].map({True: "YES", False: "no"}))
        .to_csv(sep="\t", float_format="%+.4E")
        .encode("cp1252"),
    ]
    found = []
    for content in forms:
        (tmp_path / "table").write_bytes(content)
        found.append(edges(tmp_path / "table"))
    assert len(found[0]) >= 3 and found[0].equals(found[1]) and found[0].equals(found[2])


def test_missing_and_count(tmp_path):
    TABLE.assign(age=TABLE["age"].mask(TABLE.index < 4, 77), n=2).to_csv(tmp_path / "t.csv", index=False)
    for options, rows in ((["--missing", ""], 500), (["--missing", "age=77"], 496), (["--count", "n"], 992)):
        assert f"{rows} rows and" in glide_bench("discover", tmp_path / "t.csv", "--method", "empty", *options).stderr


def test_a_matrix_needs_its_count_of_rows(tmp_path):
    data = dataset("linear", 6, 6)
    data.table.corr().to_csv(tmp_path / "r.csv")
    assert "--rows N" in glide_bench("discover", tmp_path / "r.csv").stderr
    assert skeleton(edges(tmp_path / "r.csv", "--rows", 2000)) == set(map(frozenset, named_arrows(data.truth)))
    assert "needs rows" in glide_bench("discover", tmp_path / "r.csv", "--rows", 2000, "--method", "pc").stderr


def test_sites_as_summaries_files_or_a_column_with_their_targets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for site, rows in TRIAL.table.groupby(TRIAL.sites):
        rows.to_csv(f"s{site}.csv", index=False)
        assert "not differential privacy" in glide_bench("summarize", f"s{site}.csv", "--out", f"s{site}.json").stderr
    TRIAL.table.assign(lab=[f"s{site}" for site in TRIAL.sites]).to_csv("all.csv", index=False)
    (tmp_path / "targets.yaml").write_text(
        "".join(f"s{site}: [{', '.join(own)}]\n" for site, own in TRIAL.targets.items())
    )
    (tmp_path / "targets.csv").write_text(
        "site,column\n" + "".join(f"s{site},{TRIAL.targets[site][0]}\n" for site in (1, 2))
    )
    expected = set(map(frozenset, named_arrows(TRIAL.truth)))
    for given in (
        ["s0.json", "s1.json", "s2.json", "--out", "o"],
        ["s0.csv", "s1.csv", "s2.csv"],
        ["all.csv", "--site", "lab"],
    ):
        result = glide_bench("discover", *given, "--targets", "targets.yaml")
        assert f"{TRIAL.targets[1][0]!r} differs at s1" in result.stderr, result.stderr
        assert skeleton(pd.read_csv(io.StringIO(result.stdout))) == expected
    assert (
        skeleton(edges("all.csv", "--site", "lab", "--targets", "targets.csv", "--method", "gies_strong")) == expected
    )
    assert len(edges("s0.json", "s1.json", "s2.json", "--method", "glide")) > 2
    written = read_edges(tmp_path / "o/graph.dagitty")
    assert skeleton(written.table) == expected
    assert "Summarize the tables" in glide_bench("discover", "s0.json", "s1.csv").stderr
    assert (
        "cannot use targets"
        in glide_bench("discover", "s0.csv", "s1.csv", "--targets", "targets.csv", "--method", "pc").stderr
    )


def test_a_series_has_no_determined_direction_by_any_method(tmp_path):
    pd.DataFrame(random_numbers(1).normal(size=(300, 10)).cumsum(axis=0)).add_prefix("w").to_csv(
        tmp_path / "t.csv", index=False
    )
    assert not edges(tmp_path / "t.csv", "--method", "pc")["determined"].any()
    assert edges(tmp_path / "t.csv", "--method", "pc", "--independent-rows")["determined"].any()


def test_names_get_a_font_that_has_their_letters_or_a_number(monkeypatch):
    stix = lettering.font_manager.findfont("STIXGeneral")
    monkeypatch.setattr(lettering.font_manager, "findSystemFonts", lambda: [stix])
    chosen = lettering.choose_lettering(["age", "\U0001d49c", "年齢"])
    assert (
        chosen.fonts == ["DejaVu Sans", "STIXGeneral"]
        and chosen.numbers == {"年齢": "#1"}
        and "#1 = 年齢" in chosen.note
    )


@pytest.mark.parametrize(("kilobytes", "code", "said"), [(2_000_000, 0, "500 rows"), (600_000, 2, "ulimit -v")])
def test_under_a_cap_on_memory_it_runs_or_says_what_it_needs(tmp_path, kilobytes, code, said):
    dataset("linear", 4, rows=500).table.to_csv(tmp_path / "t.csv", index=False)
    script = f'ulimit -v {kilobytes}; "$0" discover "$1"'
    result = subprocess.run(["bash", "-c", script, COMMAND, tmp_path / "t.csv"], capture_output=True, text=True)
    assert result.returncode == code and said in result.stderr, result.stderr
