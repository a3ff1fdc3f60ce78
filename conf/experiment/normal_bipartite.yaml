# @package _global_
defaults: [normal_er, _self_]
title: Bipartite graphs, normal setting
grid:
  dataset: [bipartite]
