from glide.estimators import rehearsals
from glide.runtime import warming
from tests.support import TINY, glide_bench


def test_a_plan_counts_the_compiling_in_its_estimate(tmp_path, monkeypatch):
    monkeypatch.setattr(warming, "mark_of", lambda part: tmp_path / part)
    plan = ["run", *TINY, "methods=[glide_plus]", "dry_run=true", f"out={tmp_path}"]
    cold = glide_bench(*plan)
    for part in warming.SECONDS_OF_PART:
        (tmp_path / part).touch()
    warm = glide_bench(*plan)
    assert "compil" in cold.stdout + cold.stderr and "compil" not in (warm.stdout + warm.stderr).replace(
        str(tmp_path), ""
    )


def test_a_table_needs_only_the_parts_for_its_kinds_of_column():
    assert warming.parts_for(True, False, False, is_plus=False) == ["stages_on_numbers"]
    assert set(warming.parts_for(False, True, False, is_plus=True)) == {
        "search",
        "linear_search",
        "stages_on_counts",
        "counts",
        "hidden_causes",
    }
    assert rehearsals.PARTS.keys() == warming.SECONDS_OF_PART.keys()


def test_a_part_is_marked_once_its_process_has_compiled_it():
    ended = []
    warming.compile_parts(["counts"], 1, ended.append)
    assert ended == ["counts"] and warming.still_to_compile(["counts"]) == []
