# @package _global_
defaults: [degeneracy, _self_]
title: Figure 9, the degeneracy of random graphs
cases:
  - {dataset: [er, bipartite, scale_free], nodes: [500], edges: [500, 600, 700, 800, 900, 1000, 1250, 1500, 1750, 2000]}
paper_items: [figure9]
