# @package _global_
title: Two parents that act through their product (not in the paper)
methods: [glide, glide_plus, pc_strong, xges, cam, score, empty]
metrics: [cpdag_shd, extra, missing, committed_precision, seconds]
figure_metrics: [cpdag_shd, extra, missing]
grid:
  dataset: [er]
  mechanism: [product]
  nodes: [30]
  edges: [45]
  rows: [2000]
