"""The one reader of graphs from outside: files in the forms that this and other tools write, and Python's objects."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from glide.errors import InputError
from glide.files.bayesian_networks import network_from_blocks, network_from_xml
from glide.files.dagitty import from_dagitty
from glide.files.decoding import decode_beside_table
from glide.files.dot import QUOTED, from_dot
from glide.files.edge_attributes import Listed, graph_of_listed
from glide.files.graph_matrices import Matrix
from glide.files.graph_objects import from_object
from glide.files.graph_tables import graph_in_cells
from glide.files.named_graph import NamedGraph
from glide.files.networkx_graphs import from_gml, from_json, from_xml
from glide.files.thresholds import Reading, settled
from glide.files.unpacking import read_bytes

_COMMENTS = r"(?:\s|//[^\n]*\n|#[^\n]*\n|/\*.*?\*/)*+"
_XML_ROOT = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>)*+<(\w[\w:.-]*)[\s>/]"
_MODEL_STRING = r"\[([^\[\]|]+)(?:\|([^\[\]|]+))?\]"


def read_graph(given: Any, reading: Reading, names: Sequence[str] | None = None) -> NamedGraph:
    """`given` is a path or an object. A matrix without names of its own gets `names`."""
    if isinstance(given, str | Path):
        graph = settled(_from_file(Path(given), reading.encoding), reading)
    else:
        graph = settled(from_object(given, names, reading.source), reading)
    return graph if names is None else graph.named(names, reading.source)


def read_edges(path: Path, encoding: str | None = None) -> NamedGraph:
    """A file as it is, without a threshold."""
    return read_graph(path, Reading(str(path), encoding=encoding))


def _from_file(path: Path, encoding: str | None) -> NamedGraph | Matrix:
    """Its content decides, not its name."""
    raw = read_bytes(path)
    if raw.startswith(b"\x93NUMPY"):
        return _from_npy(raw, path)
    text = decode_beside_table(raw, path, encoding).strip("\n ")
    # The first name in a table may look like a tag too.
    if (root := re.match(_XML_ROOT, text, re.DOTALL)) and re.match(r"(?i)<([?!]|graphml|gexf|bif|smile)", text):
        return from_xml(raw, path) if root[1].endswith(("graphml", "gexf")) else network_from_xml(text, root[1], path)
    if re.match(rf"{_COMMENTS}(?i:(strict\s+)?(di)?graph)\s*({QUOTED}|\w+)?\s*\{{", text, re.DOTALL):
        return from_dot(text, path)
    if dagitty := re.match(rf"(?:dag|pdag|mag|pag)\s*(?:{QUOTED}|[\w.]+)?\s*\{{(?P<body>.*)\}}$", text, re.DOTALL):
        return from_dagitty(dagitty["body"], path)
    if re.match(r"(?:(?:Creator|Version|#)[^\n]*\n\s*)*graph\s*\[", text):
        return from_gml(text, path)
    if re.match(r'\{\s*"', text):
        return from_json(text, path)
    if re.search(r"^Graph Nodes:", text, re.MULTILINE):
        return _from_tetrad(text, path)
    if re.match(rf'{_COMMENTS}((network|variable)\s[^{{,]*\{{|belief network ")', text, re.DOTALL):
        return network_from_blocks(text, "DSC" if "belief network" in text[:1000] else "BIF", path)
    if re.match(r"(?:\s|%[^\n]*\n)*+(net|class\s+\w+|((discrete|continuous)\s+)?node\s+\w+)\s*\{", text):
        return network_from_blocks(text, "NET", path)
    if model := re.fullmatch(rf'(?:\[1\]\s+)?"?((?:{_MODEL_STRING}\s*)+)"?', text):
        return _from_model_string(model[1])
    return graph_in_cells(text, path) or _from_arrow_lines(text, path)


def _from_npy(raw: bytes, path: Path) -> NamedGraph | Matrix:
    import numpy as np

    try:
        text = "\n".join(",".join(map(repr, row)) for row in np.load(io.BytesIO(raw)).astype(float).tolist())
    except Exception:  # damage shows as any kind of error
        text = ""
    return graph_in_cells(text, path) or _from_arrow_lines("", path)


def _from_tetrad(text: str, path: Path) -> NamedGraph:
    match = re.search(r"^Graph Nodes:\s*(.*?)\s*^Graph Edges:(.*?)(?:^[A-Z][^\n]*:|\Z)", text, re.MULTILINE | re.DOTALL)
    if not match:
        raise InputError(f"{path} starts like a graph of Tetrad's, but has no line `Graph Edges:`. Save it again.")
    names = [name.strip() for name in re.split(";" if ";" in match[1] else ",", match[1]) if name.strip()]
    # A latent node is listed in brackets.
    latent = {name: name[1:-1] for name in names if name[0] + name[-1] == "()" and name not in match[2]}
    names = [latent.get(name, name) for name in names]
    edges = []
    for line in filter(str.strip, match[2].split("\n")):
        edge = re.fullmatch(r"\s*(?:\d+\.\s+)?(.+?)\s+([-<o]-[-o>])\s+(.+?)\s*", line)
        # Properties such as `dd nl`, or shares of a bootstrap, may follow the second name.
        heads = [name for name in names if edge and f"{edge[3]} ".startswith(f"{name} ")]
        if not edge or edge[1] not in names or not heads:
            raise InputError(f"{path}: {line.strip()[:60]!r} is not an edge between two of its nodes. Mend that line.")
        edges.append((edge[1], edge[2], max(heads, key=len)))
    return replace(NamedGraph.of(names, edges), latent=tuple(latent.values()))


def _from_model_string(text: str) -> NamedGraph:
    """bnlearn's form: [a][b|a][c|a:b]."""
    families = re.findall(_MODEL_STRING, text)
    edges = ((parent, "->", child) for child, parents in families for parent in parents.split(":") if parent)
    return NamedGraph.of([child for child, _ in families], edges)


def _from_arrow_lines(text: str, path: Path) -> NamedGraph:
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    edges = [
        re.fullmatch(r"\s*(?:\d+\.\s+)?(.+?)\s*(<?--?>|<--?|\s---?\s|\s[-o<]-[-o>]\s)\s*(.+?)[\s;]*", line)
        for line in lines
    ]
    # The edge lists of networkx, igraph and DREAM have two names on a line, and then perhaps a weight or a dict.
    pairs = [re.fullmatch(r"\s*([^\s,;]+)[ \t]([^\s,;]+)(?:[ \t](\{.*\}|[-+.eE\d]+))?\s*", line) for line in lines]
    are_alike = len({pair[3] is None for pair in pairs if pair}) == 1  # which a title is not
    if are_alike and all(pairs) and not any(edge and "{" not in edge[1] for edge in edges):
        listed = [Listed(pair[1], "->", pair[2], _attributes_in(pair[3] or "")) for pair in pairs if pair]
        return graph_of_listed(None, listed, path)
    if not edges or not all(edges):
        raise InputError(
            f"{path} is not a graph that can be read. It should be CSV whose header starts with cause,effect, a square "
            "matrix, or in the form of Tetrad, DOT, dagitty, BIF, XMLBIF, XDSL, NET, GraphML, GML, GEXF, networkx or "
            "bnlearn."
        )
    return NamedGraph.of(None, ((edge[1], edge[2].strip(), edge[3]) for edge in edges if edge))


def _attributes_in(text: str) -> dict[str, str]:
    """A weight, or a dict as Python prints it, perhaps with NumPy's types around its numbers."""
    if not text.startswith("{"):
        return {"weight": text}
    return dict(re.findall(r"'(\w+)': (?!None)(?:np\.\w+\(|')?([^,'})]*)", text))
