"""YAML and JSON within stated limits. A few hundred bytes of either could otherwise take all memory or time."""

import json
import re
from itertools import accumulate
from typing import Any

import yaml

from glide.errors import InputError

DEEPEST = 30
MOST_VALUES = 1_000_000  # in YAML, with each alias counting for all that it stands for


def _too_deep(source: object) -> InputError:
    return InputError(f"{source} nests lists or mappings over {DEEPEST} deep, which is the limit. Flatten it.")


def check_yaml(text: str | bytes, source: object) -> None:
    """Walks the parser's events, which builds nothing. It raises YAML's own errors too."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []  # each collection's anchor, and the count of values before it
    count = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            sizes[event.anchor] = MOST_VALUES  # an alias within itself would never end
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > DEEPEST:
            raise _too_deep(source)
        if count > MOST_VALUES:
            raise InputError(
                f"With its aliases, {source} stands for over {MOST_VALUES:,} values, which is the limit. Shorten it."
            )


def load_json(text: str, source: object) -> Any:
    brackets = re.findall(r"[][{}]", re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text))
    if max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0) > DEEPEST:
        raise _too_deep(source)
    return json.loads(text)
