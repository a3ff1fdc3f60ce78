"""Reads a graph in the forms that this and other tools write. The file's content decides, not its name."""

import io
import re
from pathlib import Path

from glide.errors import InputError
from glide.files.dagitty import from_dagitty
from glide.files.decoding import decode_beside_table
from glide.files.dot import QUOTED, from_dot
from glide.files.graph_tables import graph_in_cells
from glide.files.named_graph import NamedGraph
from glide.files.networkx_graphs import from_gml, from_json, from_xml
from glide.files.unpacking import read_bytes

_COMMENTS = r"(?:\s|//[^\n]*\n|#[^\n]*\n|/\*.*?\*/)*+"
_MODEL_STRING = r"\[([^\[\]|]+)(?:\|([^\[\]|]+))?\]"


def read_edges(path: Path, encoding: str | None = None) -> NamedGraph:
    raw = read_bytes(path)
    if raw.startswith(b"\x93NUMPY"):
        return _from_npy(raw, path)
    text = decode_beside_table(raw, path, encoding).strip("\n ")
    if text.startswith(("<?xml", "<graphml", "<gexf")):
        return from_xml(raw, path)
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


def _from_tetrad(text: str, path: Path) -> NamedGraph:
    match = re.search(r"^Graph Nodes:\s*(.*?)\s*^Graph Edges:(.*?)(?:^[A-Z][^\n]*:|\Z)", text, re.MULTILINE | re.DOTALL)
    if not match:
        raise InputError(f"{path} starts like a graph of Tetrad's, but has no line `Graph Edges:`. Save it again.")
    names = [name.strip() for name in re.split(";" if ";" in match[1] else ",", match[1]) if name.strip()]
    # A latent node is listed in brackets.
    names = [name if name in match[2] else name.removeprefix("(").removesuffix(")") for name in names]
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
        re.fullmatch(r"\s*(?:\d+\.\s+)?(.+?)\s*(<?--?>|<--?|\s---?\s|\s[-o<]-[-o>]\s)\s*(.+?)[\s;]*", line)
        for line in lines
    ]
    # The edge lists of networkx and igraph have two names on a line, and then perhaps a weight or the attributes.
    pairs = [re.fullmatch(r"\s*([^\s,;]+)[ \t]([^\s,;]+)(?:[ \t](?:\{.*\}|[-+.e\d]+))?\s*", line) for line in lines]
    if pairs and all(pairs) and not any(edges):
        return NamedGraph.of(None, ((pair[1], "->", pair[2]) for pair in pairs if pair))
    if not edges or not all(edges):
        raise InputError(
            f"{path} is not a graph that can be read. It should be CSV whose header starts with cause,effect, a square "
            "matrix, or in the form of Tetrad, DOT, dagitty, BIF, GraphML, GML, GEXF, networkx or bnlearn."
        )
    return NamedGraph.of(None, ((edge[1], edge[2].strip(), edge[3]) for edge in edges if edge))
