# @package _global_
defaults: [sortability, _self_]
title: Table 5, sortability on random graphs
methods: [varsort, r2sort, glide_oracle, glide]
cases:
  - {dataset: [er], mechanism: [linear, nonlinear], nodes: [500], edges: [500, 1000]}
paper_items: [table5]
