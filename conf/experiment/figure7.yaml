# @package _global_
defaults: [normal_bipartite, _self_]
title: Figure 7, bipartite graphs
methods: [glide_oracle, glide, notears, notears_published, notears_mlp]
cases:
  - more_methods: [das, das_published, score, score_published, gies_strong, gies]
  - {nodes: [500], edges: [600, 700, 800, 900, 1000]}
paper_items: [figure7]
