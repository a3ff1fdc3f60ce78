# @package _global_
title: The Sachs measurements, observational (853 rows) and all nine conditions
methods: [glide, glide_oracle, glide_plus, glide_sites, glide_plus_sites, pc, pc_strong, gies, gies_strong, fci, notears,
          notears_mlp, das, score, varsort, r2sort, flop, empty]
grid:
  dataset: [sachs]
  mechanism: [measured]
  rows: [853, 7466]
