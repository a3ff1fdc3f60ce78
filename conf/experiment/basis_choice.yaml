# @package _global_
title: How much the choice of basis moves SHD
paper_items: [basis_choice]
study: basis_choice
cases:
  - {dataset: [er, bipartite, scale_free], mechanism: [linear, nonlinear], nodes: [100], edges_per_node: [1]}
  - {dataset: [er], mechanism: [linear], nodes: [500], edges: [500]}
  - {dataset: [insurance, water, alarm, barley], mechanism: [categorical], rows: [45000], sites: [9]}
