# @package _global_
title: Sites and experiments with known targets (not in the paper)
methods: [glide_sites, glide_summaries, glide_plus, glide_plus_sites, glide_plus_summaries, glide_plus_targets,
          gies_strong, gies_targets, cdnod, empty]
# Interventions decide directions that no CPDAG does, so plain SHD is the measure here.
metrics: [shd, committed_share, committed_precision, shifted_precision, shifted_recall, seconds]
figure_metrics: [shd, committed_precision]
grid:
  dataset: [er]
  mechanism: [linear]
  nodes: [30]
  edges: [40]
  rows: [6000]
  sites: [6]
  targets_per_site: [3]
cases:
  - {intervention: [hard, soft], sites: [2, 6, 20]}
  - {intervention: [hard, soft], nodes: [100], edges: [133]}
  # What is lost by learning from summaries, which hold straight lines only.
  - {mechanism: [gp], intervention: [soft]}
  - {mechanism: [categorical, mixed], concentration: [3]}  # no category is then too rare to summarise
  - {dataset: [sachs], mechanism: [measured], rows: [7466]}
