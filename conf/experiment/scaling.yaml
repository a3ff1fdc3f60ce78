# @package _global_
title: Time and memory against variables and rows (not in the paper)
layout: scaling
methods: [glide, glide_plus, flop]
grid:
  dataset: [er]
  mechanism: [linear]
  edges_per_node: [1]
cases:
  - {nodes: [100, 300, 1000, 3000, 10000]}
  - {nodes: [100], rows: [1000, 10000, 100000, 1000000]}
