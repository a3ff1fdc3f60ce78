# @package _global_
defaults: [figure3, _self_]
title: Figure 8, scale-free graphs
grid:
  dataset: [scale_free]
  nodes: [100, 200, 300, 400, 500]
  edges: null
paper_items: [figure8]
