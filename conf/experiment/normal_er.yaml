# @package _global_
title: Erdős-Rényi graphs, normal setting
paper_items: [figure2]
methods: [glide, glide_literal, glide_oracle, glide_plus, pc, gies, fci, notears, notears_mlp, das_published,
          score_published, das, score, varsort, r2sort, pc_strong, fci_strong, gies_strong, flop, flop_strong, xges, boss,
          grasp, cam, dagma, lingam, random, empty]
grid:
  dataset: [er]
  mechanism: [linear, nonlinear]
  nodes: [100, 200, 300, 400, 500]
  edges_per_node: [1]
main_methods: [glide_oracle, glide, notears, notears_mlp, das_published, score_published, gies, fci]
others_time_limit: 600
