"""Graphs as dagitty writes them."""

import re
from dataclasses import replace
from pathlib import Path

from glide.errors import InputError
from glide.files.named_graph import NamedGraph

# In dagitty a backslash escapes a quote and nothing else.
_QUOTED = r'"((?:\\"|[^"])*+)"'
_TOKEN = re.compile(rf"{_QUOTED}|(\[[^\]]*\])|\w+=(?:{_QUOTED}|\S+)|([<@]?-+[>@]?)|([{{}}])|([\w.]+)")


def from_dagitty(body: str, path: Path) -> NamedGraph:
    """An edge at a pair of braces joins all the nodes within them, which may have edges of their own."""
    names: list[str] = []
    edges: list[tuple[str, str, str]] = []
    before: list[str] = []  # the nodes on the left of the next edge
    opened: list[tuple[list[str], str, int]] = []  # for each open brace: `before`, `mark`, and the names so far
    mark = ""
    latent: list[str] = []
    for quoted, attributes, _, arrow, brace, word in _TOKEN.findall(body):
        if re.search(r"[\[,\s](latent|unobserved)[\],\s]", attributes):
            latent += before
        if arrow:
            if not before:
                raise InputError(f"{path} has an edge without a node before it. Give the edges as CSV.")
            mark = arrow
            continue
        if brace == "{":
            opened.append((before, mark, len(names)))
            before, mark = [], ""
            continue
        if brace and opened:
            before, mark, first = opened.pop()
            nodes = list(dict.fromkeys(names[first:]))
        elif name := quoted.replace('\\"', '"').strip() or word:
            names.append(name)
            nodes = [name]
        else:
            continue
        edges += [(left, mark, right) for left in before for right in nodes if mark]
        before, mark = nodes, ""
    return replace(NamedGraph.of(names, edges), latent=tuple(latent))
