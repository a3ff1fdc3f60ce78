# @package _global_
# glide-bench run experiment=own grid.dataset=[mine.csv], with the truth in mine.truth.csv or mine.tiers.csv
title: Your own tables
methods: [glide, glide_plus, glide_plus_sites, glide_plus_targets, pc_strong, xges, boss, flop_strong, flop_ranks,
          gies_targets, empty]
metrics: [shd, cpdag_shd, committed_right, committed_wrong, seconds]
seeds: 3
grid:
  dataset: []
  mechanism: [measured]
  rows: null  # all of them; with a number, each seed draws that many
