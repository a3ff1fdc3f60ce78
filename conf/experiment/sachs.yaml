# @package _global_
title: The Sachs measurements, observational (853 rows) and all nine conditions
paper_items: [sachs]
methods: [glide_oracle, glide, score, score_published, das, das_published, fci, glide_plus, empty]
grid:
  dataset: [sachs]
  mechanism: [measured]
  rows: [853, 7466]
cases:
  # The raw columns have standard deviations from 12 to 427, for which NOTEARS's fixed penalties were not made.
  - {standardize: [false, true]}
main_methods: [glide_oracle, glide, score, score_published, das, das_published, fci]
others_time_limit: 600
peers: false
peer_methods: [glide_literal, glide_sites, glide_plus_sites, pc, gies, notears, notears_mlp, varsort, r2sort, pc_strong,
               gies_strong, flop, flop_strong, xges, boss, grasp, cam, dagma, lingam, random]
