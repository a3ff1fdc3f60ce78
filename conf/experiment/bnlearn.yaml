# @package _global_
title: bnlearn's graphs with redrawn binary tables, pooled from nine sites as in the published runs
paper_items: [table2]
methods: [glide_oracle, glide, pc, gies_strong, gies, glide_plus, empty]
grid:
  mechanism: [categorical]
  rows: [45000]
  sites: [9]
cases:
  - {dataset: [insurance, water, alarm, barley]}
  - {dataset: [sachs], rows: [90000]}
  - {dataset: [pathfinder, munin], concentration: [5]}
main_methods: [glide_oracle, glide, pc, gies_strong, gies]
others_time_limit: 600
peers: false
peer_methods: [glide_literal, glide_sites, glide_plus_sites, pc_strong, boss, grasp, miic, random]
