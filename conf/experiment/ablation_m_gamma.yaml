# @package _global_
title: The number of priors m and the downsampling rate γ
paper_items: [table3]
layout: sweep
methods: [glide, glide_oracle]
method:
  glide: &sweep
    n_priors: [10, 20, 30, 40, 50]
    gamma: [0.2, 0.4, 0.6, 0.8]
  glide_oracle: *sweep
grid:
  dataset: [er]
  nodes: [100]
cases:
  - {mechanism: [linear], edges_per_node: [1]}
  - {mechanism: [categorical], edges_per_node: [3]}
labels: {n_priors: m, gamma: γ}
