# @package _global_
title: One broken assumption at a time (not in the paper)
layout: heatmap
methods: [glide_plus, glide_plus_hidden, fci_capped, gfci, pc_strong, gies_strong, xges, flop_strong, empty]
metrics: [extra, missing, true_claims, pag_adjacency_f1, pag_arrowhead_f1, pag_tail_f1, pag_tail_recall, seconds]
figure_metrics: [extra, missing, true_claims, pag_arrowhead_f1]
grid:
  dataset: [er]
  nodes: [30, 200]
  edges_per_node: [1.5]
  rows: [2000]
cases:
  - mechanism: [linear_standardized]
    noise: [gaussian, exponential]
    violation: [control, few_causes, factors, batches, loops, measurement_error, selection]
  - mechanism: [gp_additive, categorical]
    violation: [control, few_causes, factors, batches, measurement_error, selection]
