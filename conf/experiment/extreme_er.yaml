# @package _global_
defaults: [normal_er, _self_]
title: Erdős-Rényi graphs, extreme setting
paper_items: [figure3]
grid:
  nodes: [500]
  edges: [600, 700, 800, 900, 1000]
main_methods: [glide_oracle, glide, notears, notears_mlp, das_published, score_published, gies]
