import runpy

import pytest

from tests.support import ROOT, TINY


@pytest.mark.parametrize(
    ("settings", "needed"),
    [
        (["methods=[glide_plus,pc]"], set()),
        (["methods=[notears]"], {"torch"}),
        (["methods=[notears]", "dry_run=true"], set()),
    ],
)
def test_torch_is_installed_only_for_a_plan_that_needs_it(settings, needed):
    extras_needed = runpy.run_path(str(ROOT / "scripts/extras_needed.py"))["extras_needed"]
    extras_needed.__globals__["find_spec"] = lambda module: None
    assert extras_needed([*TINY, *settings]) == needed
