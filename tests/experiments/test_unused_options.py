"""An option that a command does not use is refused."""

import pytest

from tests.support import TINY, garden_table, glide_bench, write_files

CATEGORICAL = [*TINY, "grid.mechanism=[categorical]", "dry_run=true"]


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("discover garden.csv --method pc --method gies", "--method is given more than once"),
        ("score a b --threshold 1 --threshold=2", "--threshold is given more than once"),
        ("discover garden.csv --method pc --set alpha=0.1 --set alpha=0.2", "more than once"),
        ("discover garden.csv --method pc --device cuda", "does not use a GPU"),
        ("discover garden.csv --sheet first", "--sheet does not apply"),
        ("discover garden.parquet --separator tab", "--separator does not apply"),
        ("discover coarse.csv --method boss --set penalty=4", "BDeu"),
        ("rank pc metrics=[sid]", "does not use metrics"),
        ("rank time_limit=5", "does not use time_limit"),
        ("rank m.py:learn method.learn.data=[mixed] tracks=[categorical]", "would get no place"),
        ("generate experiment=demo methods=[pc]", "does not use methods"),
        ("generate experiment=demo method.pc.alpha=0.1", "does not use method.pc.alpha"),
        ("verify reference --all --seed 1", "contradict"),
        ("graphs reference --run-code", "is for --refit"),
        (f"run {' '.join(CATEGORICAL)} methods=[gies_strong] method.gies_strong.lambda_value=3", "BDeu"),
        (f"run {' '.join(CATEGORICAL)} methods=[strict]", "method.strict.penalty would change nothing"),
    ],
)
def test_it_is_refused_before_anything_is_done(garden, command, said):
    garden_table().to_parquet("garden.parquet")
    files = {"m.py": "learn = lambda table: []", "conf/method/strict.yaml": "base: boss\npenalty: 4\n"}
    write_files(garden, files | {"coarse.csv": (garden_table() > 0).to_csv(index=False)})
    result = glide_bench(*command.split())
    assert result.returncode == 2 and said in result.stderr and not (garden / "results").exists()


def test_a_penalty_that_counts_on_some_cases_gets_a_note_and_so_does_a_repeated_key():
    result = glide_bench(
        "run", *CATEGORICAL, "grid.mechanism=[linear,categorical]", "methods=[boss]", "method.boss.penalty=2"
    )
    assert "method.boss.penalty has no effect on some cases" in result.stdout
    assert "grid.mechanism=[linear,categorical] counts" in result.stderr
    with_bic = ["methods=[boss]", "method.boss.penalty=2", "method.boss.categorical_score=bic"]
    assert "no effect" not in glide_bench("run", *CATEGORICAL, *with_bic).stdout
