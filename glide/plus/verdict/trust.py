"""How far the graph as a whole can be trusted, in a sentence."""

from glide.plus.verdict.confidence import TRUSTED
from glide.plus.verdict.judging import PlusResult
from glide.runtime.notes import Weight, weight_of
from glide.table.placing import PlacedTable
from glide.table.table import Table

WELL_TRUSTED = 0.8
_ENOUGH_TESTS = 10


def in_a_sentence(result: PlusResult, table: Table) -> str:
    """It ends by naming what the confidences were not fitted for."""
    uncalibrated = {
        "subjects": isinstance(table, PlacedTable) and table.has_units,
        "sites": len(table.site_names) > 1,
        "hidden causes": result.behind_factors is not None,
    }
    kinds = " or ".join(kind for kind, applies in uncalibrated.items() if applies)
    return _judgement(result, table) + (f" The confidences are not calibrated for a fit with {kinds}." if kinds else "")


def _judgement(result: PlusResult, table: Table) -> str:
    check = result.check
    if result.behind_factors is None and (check.factors or check.hidden_pairs):
        return "Trust this graph little: hidden causes explain the table clearly better, so edges may not be direct."
    passed = f"{check.tested - check.weak} of the {check.tested} independences that it implies pass their test"
    if result.trust < WELL_TRUSTED:
        return (
            f"Trust this graph {'with care' if result.trust >= TRUSTED else 'little'}: the table looks like those on "
            f"which directions often come out wrong{f', and {passed}' if check.tested else ''}. "
            "Rely on no direction that "
            "is not determined."
        )
    if check.tested < _ENOUGH_TESTS:
        amount = "little" if check.tested else "nothing"
        return f"Trust this graph with care: it implies {amount} that the data could test."
    if any(weight_of(note) is Weight.WARNS for note in (*table.notes, *result.notes)):
        return f"Trust this graph with care: {passed}, but the notes name doubts that no such test can remove."
    return f"This graph holds up well: {passed}, though no test can rule out every hidden cause."
