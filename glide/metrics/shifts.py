"""How well a method names the columns whose mechanism an experiment changed."""

from collections.abc import Collection, Hashable, Mapping, Sequence


def shift_scores(
    named: Collection[Hashable] | None, targets: Mapping[int, Sequence[str]] | None
) -> dict[str, float | None]:
    if named is None or not targets:
        return {}
    changed = {name for own in targets.values() for name in own}
    right = sum(name in changed for name in named)
    return {
        "shifted_precision": right / len(named) if named else None,
        "shifted_recall": right / len(changed) if changed else None,
    }
