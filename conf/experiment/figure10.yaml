# @package _global_
defaults: [plausible_sets, _self_]
title: Figure 10, plausible sets with as many edges as nodes
cases:
  - {nodes: [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000], edges_per_node: [1]}
paper_items: [figure10]
