# @package _global_
title: Erdős-Rényi graphs, normal setting
methods: [glide, glide_oracle, glide_plus, pc, pc_strong, gies, gies_strong, fci, notears, notears_mlp, das, score, varsort,
          r2sort, flop, empty]
grid:
  dataset: [er]
  mechanism: [linear, nonlinear]
  nodes: [100, 200, 300, 400, 500]
  edges_per_node: [1]
