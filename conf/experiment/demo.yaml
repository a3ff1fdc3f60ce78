# @package _global_
title: A first look, in about a minute
methods: [glide, glide_oracle, glide_plus, pc, flop, empty]
seeds: 3
grid:
  dataset: [er]
  mechanism: [linear, nonlinear]
  nodes: [20, 40, 60]
  edges_per_node: [1]
  rows: [5000]
