# @package _global_
defaults: [extreme_er, _self_]
title: Bipartite graphs, extreme setting
grid:
  dataset: [bipartite]
