# @package _global_
defaults: [plausible_sets, _self_]
title: Figure 11, plausible sets with twice as many edges as nodes
cases:
  - {nodes: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000], edges_per_node: [2]}
paper_items: [figure11]
