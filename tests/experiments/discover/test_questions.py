import pandas as pd

from experiments.discover.questions import Question, best_questions
from tests.support import glide_bench, random_numbers


def test_the_first_question_settles_the_most_and_no_edge_is_asked_about_twice():
    pairs = [("a", "b"), ("b", "c"), ("c", "d"), ("x", "y"), ("p", "q")]
    edges = pd.DataFrame(pairs, columns=["cause", "effect"]).assign(determined=[False] * 4 + [True])
    questions = best_questions(edges)
    assert questions[0] == Question("b", "c", 2, 2) and questions[-1].settles in (
        "1 edge",
        "1 to 2 edges",
        "1 to 3 edges",
    )
    assert sum(question.if_yes for question in questions) == 4


def test_the_file_to_fill_in_is_knowledge_with_any_names(tmp_path):
    values = random_numbers().normal(size=(2000, 3)).cumsum(axis=1)
    pd.DataFrame(values, columns=['a: "1"', "# b", "é"]).to_csv(table := tmp_path / "table.csv", index=False)
    assert "true" not in glide_bench("discover", table, "--out", tmp_path).stdout
    assert "come before" in (page := (tmp_path / "report.html").read_text()) and "Trust this graph with care" in page
    blank = tmp_path / "knowledge_to_fill_in.yaml"
    assert glide_bench("discover", table, "--knowledge", blank).returncode == 0
    (tmp_path / "filled.yaml").write_text(blank.read_text().replace("  # - [", "  - [", 1))
    assert "true" in glide_bench("discover", table, "--knowledge", tmp_path / "filled.yaml").stdout
