# @package _global_
title: The share of nodes that meet the assumptions of Theorem 1
paper_items: [assumptions]
study: assumptions
cases:
  - {dataset: [sachs, insurance, water, alarm, barley, pathfinder, munin]}
  - {dataset: [er, bipartite, scale_free], nodes: [500], edges: [500, 1000]}
