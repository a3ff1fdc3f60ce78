# @package _global_
title: Table 4, the degeneracy of the seven networks
study: degeneracy
seeds: 1
grid:
  dataset: [sachs, insurance, water, alarm, barley, pathfinder, munin]
paper_items: [table4]
