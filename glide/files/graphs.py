"""Reads a graph in the forms that this and other tools write. The file's content decides, not its name."""

import io
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from glide.errors import InputError
from glide.files.decoding import decode_beside_table
from glide.files.graph_tables import graph_in_cells
from glide.files.named_graph import NamedGraph
from glide.files.unpacking import read_bytes

_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_COMMENTS = r"(?:\s|//[^\n]*\n|#[^\n]*\n|/\*.*?\*/)*+"
_MODEL_STRING = r"\[([^\[\]|]+)(?:\|([^\[\]|]+))?\]"


def read_edges(path: Path, encoding: str | None = None) -> NamedGraph:
    raw = read_bytes(path)
    if raw.startswith(b"\x93NUMPY"):
        return _from_npy(raw, path)
    text = decode_beside_table(raw, path, encoding).strip("\n ")
    if text.startswith(("<?xml", "<graphml")):
        return _from_graphml(raw, path)
    if re.match(rf"{_COMMENTS}(?i:(strict\s+)?(di)?graph)\s*({_QUOTED}|\w+)?\s*\{{", text, re.DOTALL):
        return _from_dot(text, path)
    if dagitty := re.match(r"(?:dag|pdag|mag|pag)\s*\{(.*)\}$", text, re.DOTALL):
        return _from_dagitty(dagitty[1], path)
    if re.search(r"^Graph Nodes:", text, re.MULTILINE):
        return _from_tetrad(text, path)
    if re.match(rf"{_COMMENTS}(network|variable)\s[^{{,]*\{{", text, re.DOTALL):
        return _from_bif(text, path)
    if model := re.fullmatch(rf'(?:\[1\]\s+)?"?((?:{_MODEL_STRING}\s*)+)"?', text):
        return _from_model_string(model[1])
    return graph_in_cells(text, path) or _from_arrow_lines(text, path)


def _from_npy(raw: bytes, path: Path) -> NamedGraph:
    import numpy as np

    try:
        text = "\n".join(",".join(map(repr, row)) for row in np.load(io.BytesIO(raw)).astype(float).tolist())
    except Exception:  # damage shows as any kind of error
        text = ""
    return graph_in_cells(text, path) or _from_arrow_lines("", path)


def _from_graphml(raw: bytes, path: Path) -> NamedGraph:
    import networkx

    try:
        graph = networkx.read_graphml(io.BytesIO(raw))
    except (networkx.NetworkXError, ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not valid GraphML ({error}). Give the edges as CSV.") from None
    # igraph and others number the nodes, and keep their names in an attribute.
    for key in ("name", "label"):
        names = networkx.get_node_attributes(graph, key)
        if len(set(names.values())) == len(graph) and all(re.fullmatch(r"n?\d+", node) for node in graph):
            graph = networkx.relabel_nodes(graph, {node: str(name) for node, name in names.items()})
    return NamedGraph.of(list(graph), ((a, "->" if graph.is_directed() else "--", b) for a, b in graph.edges()))


def _from_dot(text: str, path: Path) -> NamedGraph:
    import pydot.dot_parser

    try:
        graph = pydot.dot_parser.GraphParser.parser.parse_string(text, parse_all=True)[0]
    except Exception as error:  # the parser's own errors, and any that its actions raise on odd input
        raise InputError(f"{path} is not valid DOT ({str(error)[:100]}). Give the edges as CSV.") from None
    labels: dict[str, Any] = {}
    edges: list[tuple[str, str, str]] = []

    def collect(part: Any) -> list[str]:
        """The nodes of a graph or subgraph, in pydot's own form."""
        named = [name for name in part["nodes"] if name not in ("node", "edge", "graph")]
        labels.update({_unquoted(name): part["nodes"][name][-1]["attributes"].get("label") for name in named})
        nodes = [_unquoted(name) for name in named]
        for edge in (edge for alike in part["edges"].values() for edge in alike):
            tails, heads = ([_unquoted(end)] if isinstance(end, str) else collect(end) for end in edge["points"])
            mark = _dot_mark(
                {key: _unquoted(value or "") for key, value in edge["attributes"].items()}, graph.get_type()
            )
            edges.extend((tail, mark, head) for tail in tails for head in heads if mark)
            nodes += tails + heads
        return nodes + [node for alike in part["subgraphs"].values() for inner in alike for node in collect(inner)]

    names = {node: node for node in collect(graph.obj_dict)}
    # causal-learn and others number the nodes, and keep their names in the labels.
    if all(re.fullmatch(r"n?\d+", node) and labels.get(node) for node in names):
        names = {node: _unquoted(labels[node]) for node in names}
    return NamedGraph.of(names.values(), ((names[tail], mark, names[head]) for tail, mark, head in edges))


def _unquoted(text: str) -> str:
    return (
        re.sub(r"\\(.)", r"\1", quoted[1]) if (quoted := re.match(_QUOTED, text, re.DOTALL)) else text.partition(":")[0]
    )


def _dot_mark(look: dict[str, str], kind: str) -> str:
    """`discover` dashes an edge whose direction is a guess, and that guess counts as it does in edges.csv."""
    if look.get("style") == "invis":
        return ""
    way = "forward" if look.get("style") == "dashed" and look.get("dir") == "none" else look.get("dir")
    way = way or ("forward" if kind == "digraph" else "none")
    at_tail, at_head = (
        way in (side, "both") and look.get(end, "normal") not in ("none", "odot")
        for side, end in (("back", "arrowtail"), ("forward", "arrowhead"))
    )
    return "<" * at_tail + "-" + ">" * at_head


def _from_dagitty(body: str, path: Path) -> NamedGraph:
    tokens = re.findall(rf"{_QUOTED}|\[[^\]]*\]|\w+=(?:{_QUOTED}|\S+)|(<?[-@]*-[-@]*>?)|([{{}}])|([\w.]+)", body)
    names, edges, groups, mark, is_open = [], [], [[""]], "", False
    for quoted, _, arrow, brace, word in tokens:
        if arrow:
            mark = arrow
        elif brace or quoted or word:
            if not is_open:
                groups = [groups[-1], []]
            is_open = brace == "{" if brace else is_open
            if name := re.sub(r"\\(.)", r"\1", quoted) or word:
                names.append(name)
                groups[-1].append(name)
                edges += [(before, mark, name) for before in groups[0] if mark]
            mark = mark if is_open else ""
    if any(not tail for tail, _, _ in edges):
        raise InputError(f"{path} has an edge without a node before it. Give the edges as CSV.")
    return NamedGraph.of(names, edges)


def _from_tetrad(text: str, path: Path) -> NamedGraph:
    match = re.search(r"^Graph Nodes:\s*(.*?)\s*^Graph Edges:(.*?)(?:^[A-Z][^\n]*:|\Z)", text, re.MULTILINE | re.DOTALL)
    if not match:
        raise InputError(f"{path} starts like a graph of Tetrad's, but has no line `Graph Edges:`. Save it again.")
    names = [name.strip() for name in re.split(";" if ";" in match[1] else ",", match[1]) if name.strip()]
    edges = []
    for line in filter(str.strip, match[2].split("\n")):
        edge = re.fullmatch(r"\s*(?:\d+\.\s+)?(.+?)\s+([-<o]-[-o>])\s+(.+?)\s*", line)
        # Properties such as `dd nl`, or shares of a bootstrap, may follow the second name.
        heads = [name for name in names if edge and f"{edge[3]} ".startswith(f"{name} ")]
        if not edge or edge[1] not in names or not heads:
            raise InputError(f"{path}: {line.strip()[:60]!r} is not an edge between two of its nodes. Mend that line.")
        edges.append((edge[1], edge[2], max(heads, key=len)))
    return NamedGraph.of(names, edges)


def _from_bif(text: str, path: Path) -> NamedGraph:
    """The structure alone. pgmpy's reader takes seconds to import, and minutes over the tables of a large network."""
    text = re.sub(r"//[^\n]*|/\*.*?\*/", "", text, flags=re.DOTALL)
    names = [name.strip('"') for name in re.findall(r'\bvariable\s+("[^"]*"|[^\s{]+)\s*\{', text)]
    heads = re.findall(r"\bprobability\s*\(([^)]*)\)", text)
    families = [[name.strip('"') for name in re.findall(r'"[^"]*"|[^\s,|]+', head)] for head in heads]
    if not names or sorted(family[0] for family in families if family) != sorted(names):
        raise InputError(f"{path} is not whole BIF: each variable needs one block of probabilities. Save it again.")
    return NamedGraph.of(names, ((parent, "->", family[0]) for family in families for parent in family[1:]))


def _from_model_string(text: str) -> NamedGraph:
    """bnlearn's form: [a][b|a][c|a:b]."""
    families = re.findall(_MODEL_STRING, text)
    edges = ((parent, "->", child) for child, parents in families for parent in parents.split(":") if parent)
    return NamedGraph.of([child for child, _ in families], edges)


def _from_arrow_lines(text: str, path: Path) -> NamedGraph:
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    edges = [
        re.fullmatch(r"\s*(?:\d+\.\s+)?(.+?)\s*(<?--?>|<--?|\s---?\s|\s[o<]-[o>]\s)\s*(.+?)[\s;]*", line)
        for line in lines
    ]
    if not edges or not all(edges):
        raise InputError(
            f"{path} is not a graph that can be read. It should be CSV whose header starts with cause,effect, a square "
            "matrix, or in the form of Tetrad, DOT, dagitty, BIF, GraphML or bnlearn."
        )
    return NamedGraph.of(None, ((edge[1], edge[2].strip(), edge[3]) for edge in edges if edge))
