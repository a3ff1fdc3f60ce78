# @package _global_
# glide-bench run experiment=sachs_published grid.dataset=[FILE]. docs/reproduction.md says where to get the file.
title: The Sachs measurements as published, with all 14 conditions (11,672 rows)
paper_items: [sachs]
methods: [glide_oracle, glide, score, score_published, das, das_published, fci, glide_plus, empty]
method:
  glide_oracle: {bins: [10], n_priors: [15], gamma: [0.8]}
grid:
  dataset: []
  mechanism: [measured]
  rows: null
  site_column: [condition]  # it is no variable
