# @package _global_
title: Varsort and R2sort, with the sortability of the data
paper_items: [table5, table6]
layout: sortability
methods: [glide, glide_oracle, glide_plus, varsort, r2sort, empty]
cases:
  - {dataset: [er], mechanism: [linear, nonlinear], nodes: [500], edges: [500, 1000]}
  - {dataset: [insurance, water, alarm, barley], mechanism: [categorical], rows: [45000], sites: [9]}
  - {dataset: [pathfinder], mechanism: [categorical], rows: [45000], sites: [9], concentration: [5]}
main_methods: [glide_oracle, glide, varsort, r2sort]
others_time_limit: 600
