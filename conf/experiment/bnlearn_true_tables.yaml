# @package _global_
title: bnlearn's networks with their own probabilities (not in the paper)
methods: [glide, glide_literal, glide_oracle, glide_plus, pc, pc_strong, gies, gies_strong,
          boss, grasp, miic, random, empty]
grid:
  dataset: [sachs, insurance, water, alarm, barley, pathfinder, munin]
  mechanism: [original]
