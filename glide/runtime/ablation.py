"""Switches off one step of GLIDE+, so that `experiment=ablation_plus` can measure what it is worth."""

from contextvars import ContextVar

STEPS = (
    *("spouses", "annealing", "linear_start", "regrowing", "kicks", "chance_edges", "recorded_values"),
    *("offers_by_rank", "causes_behind", "exchange", "joint_parents", "even_columns", "cancelling_edges"),
    *("shared_rows", "ordered_categories", "order_of_table", "ties", "rounded_columns", "heavy_tails", "overlap"),
    *("observed_rows", "curves_of_pairs", "spread_parents", "ranks", "varying_spread", "least_gain", "redundancy"),
    *("curved_start", "shortcuts"),
)
SWITCHED_OFF: ContextVar[str | None] = ContextVar("switched off", default=None)


def is_on(step: str) -> bool:
    assert step in STEPS
    return SWITCHED_OFF.get() != step
