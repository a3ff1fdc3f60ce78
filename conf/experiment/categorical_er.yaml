# @package _global_
title: Synthetic categorical data
paper_items: [figure6]
methods: [glide, glide_literal, glide_oracle, glide_plus, pc, pc_strong, gies, gies_strong,
          boss, grasp, miic, random, empty]
grid:
  dataset: [er]
  mechanism: [categorical]
  nodes: [100, 200, 300, 400, 500]
  edges_per_node: [3, 4]
main_methods: [glide_oracle, glide, pc, gies]
others_time_limit: 600
