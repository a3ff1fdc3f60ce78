# @package _global_
title: Plausible parent sets for each node, on true graphs
paper_items: [figure10, figure11, figure12]
study: plausible_sets
grid:
  dataset: [er, bipartite, scale_free]
cases:
  - {nodes: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000], edges_per_node: [1, 2]}
  - {nodes: [500], edges: [500, 600, 700, 800, 900, 1000]}
