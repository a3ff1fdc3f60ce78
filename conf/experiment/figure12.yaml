# @package _global_
defaults: [plausible_sets, _self_]
title: Figure 12, plausible sets on graphs of 500 nodes
cases:
  - {nodes: [500], edges: [500, 600, 700, 800, 900, 1000]}
paper_items: [figure12]
