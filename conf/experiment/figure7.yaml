# @package _global_
defaults: [normal_bipartite, _self_]
title: Figure 7, bipartite graphs
methods: [glide_oracle, glide, notears, notears_mlp]
cases:
  - more_methods: [das_published, score_published, gies]
  - {nodes: [500], edges: [600, 700, 800, 900, 1000]}
paper_items: [figure7]
