# @package _global_
title: Ordinary kinds of table (not in the paper)
layout: heatmap
methods: [glide, glide_plus, pc_strong, pc_ranks, flop_strong, flop_ranks, xges, xges_ranks, boss, boss_ranks, grasp,
          random, empty]
metrics: [cpdag_shd, shd, committed_precision, compelled_recall, seconds]
figure_metrics: [cpdag_shd, shd, committed_precision]
grid:
  dataset: [er]
  nodes: [40]
  edges: [80]
  rows: [500, 5000]
cases:
  - mechanism: [linear_standardized]
    recording: [plain, skewed, outliers, rounded, likert, zero_inflated, assorted, missing, missing_dependent, hidden_causes]
  - mechanism: [gp]
    recording: [plain, skewed, rounded, stray_binary]
    more_methods: &for_curves [cam, score, notears_mlp_capped]
  - mechanism: [gp_additive, post_nonlinear]
    recording: [plain]
    more_methods: *for_curves
  - mechanism: [heteroscedastic, counts, mixed]
    recording: [plain]
