"""Graphs in the DOT language of Graphviz."""

import re
from pathlib import Path
from typing import Any

from glide.errors import InputError
from glide.files.edge_attributes import Listed, graph_of_listed
from glide.files.named_graph import NamedGraph

QUOTED = r'"((?:[^"\\]|\\.)*)"'
_MARK_OF_SHAPE = {"none": "-", "odot": "o", "dot": "o"}


def from_dot(text: str, path: Path) -> NamedGraph:
    import pydot.dot_parser

    # pydot stumbles on an attribute called name, which igraph writes.
    text = re.sub(rf"{QUOTED}|\bname(?=\s*=)", lambda match: "node_name" if match[1] is None else match[0], text)
    try:
        graph = pydot.dot_parser.GraphParser.parser.parse_string(text, parse_all=True)[0]
    except Exception as error:  # the parser's own errors, and any that its actions raise on odd input
        raise InputError(f"{path} is not valid DOT ({str(error)[:100]}). Give the edges as CSV.") from None
    labels: dict[str, Any] = {}
    edges: list[Listed] = []

    def collect(part: Any, inherited: dict[str, Any]) -> list[str]:
        """The nodes of a graph or subgraph, in pydot's own form."""
        named = [name for name in part["nodes"] if name not in ("node", "edge", "graph")]
        labels.update({_unquoted(name): _label(part["nodes"][name]) for name in named})
        nodes = [_unquoted(name) for name in named]

        def defaults_at(statement: Any) -> dict[str, Any]:
            """A statement such as `edge [dir=none]` holds for the edges after it."""
            earlier = (own for own in part["nodes"].get("edge", ()) if own["sequence"] < statement["sequence"])
            return inherited | {key: value for own in earlier for key, value in own["attributes"].items()}

        for edge in (edge for alike in part["edges"].values() for edge in alike):
            tails, heads = (
                [_unquoted(end)] if isinstance(end, str) else collect(end, inherited) for end in edge["points"]
            )
            look = {key: _unquoted(value or "") for key, value in (defaults_at(edge) | edge["attributes"]).items()}
            if mark := _dot_mark(look, graph.get_type()):
                edges.extend(Listed(tail, mark, head, _attributes(look)) for tail in tails for head in heads)
            nodes += tails + heads
        return nodes + [
            node
            for alike in part["subgraphs"].values()
            for inner in alike
            for node in collect(inner, defaults_at(inner))
        ]

    names = {node: node for node in collect(graph.obj_dict, {})}
    # causal-learn, igraph and others number the nodes, and keep their names in an attribute.
    if all(re.fullmatch(r"n?\d+", node) and labels.get(node) for node in names):
        names = {node: _unquoted(labels[node]) for node in names}
    listed = [edge._replace(first=names[edge.first], second=names[edge.second]) for edge in edges]
    return graph_of_listed(names.values(), listed, path)


def _attributes(look: dict[str, str]) -> dict[str, str]:
    """`discover` labels an edge with its lags. In DOT, `weight` only steers the layout."""
    label = re.fullmatch(r"lag ([\d,]+)", look.get("label", ""))
    return ({"lag": label[1]} if label else {}) | {key: look[key] for key in ("lag", "score") if key in look}


def _label(statements: list[Any]) -> str | None:
    attributes = {key: value for statement in statements for key, value in statement["attributes"].items()}
    return attributes.get("node_name") or attributes.get("label")


def _unquoted(text: str) -> str:
    return (
        re.sub(r"\\(.)", r"\1", quoted[1]) if (quoted := re.match(QUOTED, text, re.DOTALL)) else text.partition(":")[0]
    )


def _dot_mark(look: dict[str, str], kind: str) -> str:
    """`discover` dashes an edge whose direction is a guess, and that guess counts as it does in edges.csv."""
    if look.get("style") == "invis":
        return ""
    way = "forward" if look.get("style") == "dashed" and look.get("dir") == "none" else look.get("dir")
    way = way or ("forward" if kind == "digraph" else "none")
    at_tail, at_head = (
        look.get(end, "normal") if way in (side, "both") else "none"
        for side, end in (("back", "arrowtail"), ("forward", "arrowhead"))
    )
    return _MARK_OF_SHAPE.get(at_tail, "<") + "-" + _MARK_OF_SHAPE.get(at_head, ">")
