# @package _global_
title: Erdős-Rényi graphs, normal setting
paper_items: [figure2]
methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies, fci, glide_plus, empty]
grid:
  dataset: [er]
  mechanism: [linear, nonlinear]
  nodes: [100, 200, 300, 400, 500]
  edges_per_node: [1]
main_methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies, fci]
others_time_limit: 600
peers: false
peer_methods: [glide_literal, pc, varsort, r2sort, pc_strong, fci_strong, flop, flop_strong, xges, boss, grasp, cam,
               dagma, lingam, random]
