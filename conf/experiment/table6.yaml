# @package _global_
defaults: [table5, _self_]
title: Table 6, sortability on five networks
cases:
  - {dataset: [insurance, water, alarm, barley], mechanism: [categorical], rows: [45000], sites: [9]}
  - {dataset: [pathfinder], mechanism: [categorical], rows: [45000], sites: [9], concentration: [5]}
paper_items: [table6]
