# @package _global_
title: Synthetic categorical data
paper_items: [figure6]
methods: [glide_oracle, glide, pc, gies_strong, gies, glide_plus, empty]
grid:
  dataset: [er]
  mechanism: [categorical]
  nodes: [100, 200, 300, 400, 500]
  edges_per_node: [3, 4]
main_methods: [glide_oracle, glide, pc, gies_strong, gies]
others_time_limit: 600
peers: false
peer_methods: [glide_literal, pc_strong, boss, grasp, miic, random]
