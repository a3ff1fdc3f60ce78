# @package _global_
defaults: [extreme_er, _self_]
title: Bipartite graphs, extreme setting
paper_items: [figure7]
grid:
  dataset: [bipartite]
main_methods: [glide_oracle, glide, notears, notears_mlp]
