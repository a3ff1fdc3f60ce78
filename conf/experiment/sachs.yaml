# @package _global_
title: The Sachs measurements, observational (853 rows) and all nine conditions
paper_items: [sachs]
methods: [glide, glide_literal, glide_oracle, glide_plus, glide_sites, glide_plus_sites, pc, gies, fci, notears, notears_mlp,
          das_published, score_published, das, score, varsort, r2sort, pc_strong, gies_strong, flop, flop_strong, xges,
          boss, grasp, cam, dagma, lingam, random, empty]
grid:
  dataset: [sachs]
  mechanism: [measured]
  rows: [853, 7466]
cases:
  # The raw columns have standard deviations from 12 to 427, for which NOTEARS's fixed penalties were not made.
  - {standardize: [false, true]}
main_methods: [glide_oracle, glide, score_published, das_published, fci]
others_time_limit: 600
