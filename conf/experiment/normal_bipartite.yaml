# @package _global_
defaults: [normal_er, _self_]
title: Bipartite graphs, normal setting
paper_items: [figure7]
grid:
  dataset: [bipartite]
main_methods: [glide_oracle, glide, notears, notears_mlp, das_published, score_published, gies]
