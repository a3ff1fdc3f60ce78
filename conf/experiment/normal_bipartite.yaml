# @package _global_
defaults: [normal_er, _self_]
title: Bipartite graphs, normal setting
paper_items: [figure7]
grid:
  dataset: [bipartite]
