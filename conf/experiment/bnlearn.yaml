# @package _global_
title: bnlearn's graphs with redrawn binary tables, pooled from nine sites as in the published runs
paper_items: [table2]
methods: [glide, glide_literal, glide_oracle, glide_plus, glide_sites, glide_plus_sites, pc, pc_strong, gies, gies_strong,
          boss, grasp, miic, random, empty]
grid:
  mechanism: [categorical]
  rows: [45000]
  sites: [9]
cases:
  - {dataset: [insurance, water, alarm, barley]}
  - {dataset: [sachs], rows: [90000]}
  - {dataset: [pathfinder, munin], concentration: [5]}
main_methods: [glide_oracle, glide, pc, gies]
others_time_limit: 600
