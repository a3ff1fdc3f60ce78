"""The graph formats that networkx reads for us: GraphML, GEXF, GML and its own JSON."""

import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from glide.errors import InputError
from glide.files.edge_attributes import Listed, graph_of_listed
from glide.files.named_graph import NamedGraph
from glide.files.nested import load_json


def from_xml(raw: bytes, path: Path) -> NamedGraph:
    if b"<gexf" in raw[:1000]:
        return _read(lambda networkx: networkx.read_gexf(io.BytesIO(raw)), "GEXF", path)
    return _read(lambda networkx: networkx.read_graphml(io.BytesIO(raw)), "GraphML", path)


def from_gml(text: str, path: Path) -> NamedGraph:
    return _read(lambda networkx: networkx.parse_gml(text, label=None), "GML", path)


def from_json(text: str, path: Path) -> NamedGraph:
    def read(networkx: Any) -> Any:
        content = load_json(text, path)
        if "elements" in content:
            return networkx.cytoscape_graph(content)
        if "adjacency" in content:
            return networkx.adjacency_graph(content, directed=True)
        return networkx.node_link_graph(content, directed=True, edges="links" if "links" in content else "edges")

    return _read(read, "JSON of networkx", path)


def _read(parse: Callable[[Any], Any], form: str, path: Path) -> NamedGraph:
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            graph = parse(networkx)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage shows as any kind of error
        raise InputError(f"{path} is not valid {form} ({str(error)[:100]}). Give the edges as CSV.") from None
    names = {node: str(node) for node in graph}
    # igraph and others number the nodes, and keep their names in an attribute.
    if all(re.fullmatch(r"n?\d+", name) for name in names.values()):
        for key in ("label", "name"):
            labels = {node: str(label) for node, label in networkx.get_node_attributes(graph, key).items()}
            names = labels if len(set(labels.values())) == len(graph) else names
    usual = "->" if graph.is_directed() else "--"
    listed = [Listed(names[a], usual, names[b], data) for a, b, data in graph.edges(data=True)]
    return graph_of_listed(names.values(), listed, path)
