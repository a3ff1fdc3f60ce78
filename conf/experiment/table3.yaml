# @package _global_
defaults: [ablation_m_gamma, _self_]
title: Table 3, the number of priors and the downsampling rate
methods: [glide_oracle, glide]
cases:
  - {mechanism: [categorical], edges_per_node: [3]}
paper_items: [table3]
