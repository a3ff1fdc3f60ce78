# @package _global_
title: Choosing the settings of the peers, on seeds that no other experiment reports (not in the paper)
methods: [flop_strong, xges, boss, gies_strong]
first_seed: 100
method:
  flop_strong: &penalties
    node_penalty: [0.5, 1.0, 1.5, 2.0, 3.0]
  xges: *penalties
  boss: *penalties
  gies_strong: *penalties
grid:
  dataset: [er]
cases:
  - {mechanism: [linear], nodes: [30], edges: [60], rows: [200, 2000]}
  - {mechanism: [linear], nodes: [100], edges: [150], rows: [500, 10000]}
  - {mechanism: [nonlinear], nodes: [50], edges: [75], rows: [500, 10000]}
