"""The graph without edges: the floor that every method should beat."""

from baselines.protocol import Method
from glide.graph import Graph

METHOD = Method(lambda table, parameters, context: Graph.from_edges(table.columns, []), "dag")
