# @package _global_
title: Degeneracy of the graph of true Markov blankets
paper_items: [table4, figure9]
study: degeneracy
cases:
  - {dataset: [er, bipartite, scale_free], nodes: [500], edges: [500, 600, 700, 800, 900, 1000, 1250, 1500, 1750, 2000]}
  - {dataset: [sachs, insurance, water, alarm, barley, pathfinder, munin]}
