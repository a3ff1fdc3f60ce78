import os
import re
from functools import partial
from unittest import mock

import matplotlib
import pandas as pd
import pytest

from experiments.analysis.reading import read_stored
from experiments.config.paper_items import IN_TEXT, ITEMS
from experiments.output.parallel import drawing_on, in_parallel, usable_cores
from experiments.paper.selection import Selection, runs_for
from experiments.render import canvas
from experiments.render.style import RC
from experiments.render.widths import PAGE
from experiments.store.folder import Store, reference_folder
from glide.errors import InputError
from tests.support import TINY, glide_bench, write_files


def refuse():
    raise InputError("No.")


def test_jobs_keep_their_order_their_errors_and_their_cores():
    assert in_parallel([partial(pow, number, 2) for number in range(9)], "") == [number**2 for number in range(9)]
    assert (os.getpid() in in_parallel([os.getpid] * 2, "")) == (usable_cores() == 1)
    with drawing_on(1):
        assert in_parallel([os.getpid] * 2, "") == [os.getpid()] * 2
    with pytest.raises(InputError, match="No."):
        in_parallel([int, refuse], "")


def test_a_report_is_drawn_again_if_and_only_if_something_in_it_has_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path, {"m.py": "def mine(truth, found): return 1", "conf/metric/mine.yaml": "function: m.py:mine"})
    settings = [*TINY, "methods=[empty]", "metrics=[shd,mine]", "n_jobs=1", "out=out"]

    def draws(*changes):
        settings.extend(changes)
        with mock.patch.object(canvas, "render", wraps=canvas.render) as render:
            assert glide_bench("run", *settings).returncode == 0
        return render.called

    assert draws() and not draws()
    (tmp_path / "out/figures/demo.pdf").unlink()
    assert not draws() and (tmp_path / "out/figures/demo.pdf").exists()
    assert all(
        map(draws, ("seeds=2", "labels.shd=Errors", "width=column", "figure_metrics=[f1]", "method.empty.label=None"))
    )
    write_files(tmp_path, {"m.py": "def mine(truth, found): return 2"})
    assert draws() and pd.read_csv("out/tables/demo-1-mine.csv").iloc[0, 1].startswith("2.00")


def test_the_numbers_are_printed_before_any_figure_is_drawn(tmp_path):
    with mock.patch("experiments.cli.reporting.write_report", side_effect=InputError("Stopped.")):
        result = glide_bench("run", *TINY, "methods=[empty]", f"out={tmp_path}")
    assert result.returncode == 2 and "CPDAG SHD" in result.stdout


def test_a_pdf_still_embeds_its_font_as_truetype():
    with matplotlib.rc_context(RC):
        pdf = canvas.render(canvas.Sheet(PAGE, [1], 1).finish("Erdős"), "pdf")
    assert re.search(rb"/FontFile2", pdf) and b"/Type3" not in pdf


@pytest.mark.slow
def test_an_item_that_is_read_alone_has_the_runs_that_it_has_among_all():
    items = [item for item in (*ITEMS.values(), *IN_TEXT.values()) if item.parts]
    everything = read_stored([reference_folder()]).runs
    for selection in Selection.of_items(items, everything[everything["experiment"] != "suite"]):
        alone = read_stored([reference_folder()], where=runs_for([selection.item])).runs
        assert set(Selection.of_items([selection.item], alone)[0].runs["key"]) == set(selection.runs["key"])


def test_an_item_of_which_the_packs_hold_no_run_is_said_to_be_missing(tmp_path):
    glide_bench("run", *TINY, "methods=[empty]", "shard=0/1", f"out={tmp_path / 'runs'}")
    Store(tmp_path / "packed").write_pack(Store(tmp_path / "runs").records([]))
    result = glide_bench("paper", "table2", "--from", tmp_path / "packed", "--out", tmp_path / "paper")
    assert result.returncode == 0 and "No run of it is stored" in result.stderr
