# @package _global_
# experiments/analysis/departures.py says which of these runs each step compares.
title: From the published setting to the fair one, one change at a time
layout: departures
methods: [glide, notears, notears_mlp, gies_strong, score, das]
metrics: [shd, cpdag_shd]
seeds: 3
grid:
  dataset: [er]
  mechanism: [linear, nonlinear]
cases:
  - &raw {nodes: [200], edges: [200],
          more_methods: [glide_oracle, glide_literal, notears_published, gies, score_published, das_published]}
  - {<<: *raw, nodes: [500], edges: [1000]}
  - {nodes: [200], edges: [200], standardize: [true]}
  - {nodes: [500], edges: [1000], standardize: [true]}
