# @package _global_
# Frozen: `glide-bench rank` compares a newcomer with runs that were stored on these very tables. Any change to the cases,
# seeds or limit makes a new version of the suite. The networks are from the bnlearn repository (Marco Scutari). The
# measurements are those of Sachs, Perez, Pe'er, Lauffenburger and Nolan, and those that datagen/measured/README.md credits.
title: The suite, version 2
layout: heatmap
methods: [glide, glide_plus, pc, gies, fci_capped, notears, notears_mlp, das, score, varsort, r2sort, gies_strong, flop,
          flop_strong, xges, boss, grasp, cam, dagma, lingam, miic, hill_climbing, spanning_tree, random, empty]
metrics: [cpdag_shd, seconds]
figure_metrics: [cpdag_shd]
seeds: 5
first_seed: 1000
tuning_seeds: 2
time_limit: 120
skip_after_timeout: false
standardize: true
grid:
  mechanism: [linear_standardized]
  nodes: [20]
  edges: [30]
cases:
  - {track: linear, edges: [40], rows: [500]}
  - {track: linear, nodes: [40], edges: [60], rows: [5000]}
  - {track: linear, nodes: [100], edges: [100], rows: [500]}
  - {track: linear, nodes: [10], edges: [25], rows: [500], noise: [exponential]}
  - {track: linear, dataset: [scale_free], edges: [40], rows: [5000], noise: [uniform]}
  - {track: linear, mechanism: [dao], edges: [60], rows: [5000]}
  - {track: linear, dataset: [scale_free], mechanism: [dao], edges: [40], rows: [500]}
  - {track: linear, dataset: [ecoli70], mechanism: [original], rows: [500]}

  - {track: nonlinear, mechanism: [gp_additive], rows: [500], more_methods: &for_curves [pc_nonlinear]}
  - {track: nonlinear, mechanism: [gp], rows: [5000], more_methods: *for_curves}
  - {track: nonlinear, mechanism: [nonlinear_standardized], nodes: [30], edges: [45], rows: [500], more_methods: *for_curves}
  - {track: nonlinear, dataset: [scale_free], mechanism: [nonlinear_standardized], nodes: [15], rows: [5000], more_methods: *for_curves}
  - {track: nonlinear, mechanism: [heteroscedastic], rows: [500], more_methods: *for_curves}
  - {track: nonlinear, mechanism: [product], nodes: [15], edges: [25], rows: [5000], more_methods: *for_curves}

  - {track: recorded, recording: [skewed], rows: [500], more_methods: &on_ranks [pc_ranks, xges_ranks, boss_ranks]}
  - {track: recorded, recording: [likert], nodes: [15], edges: [25], rows: [5000], more_methods: *on_ranks}
  - {track: recorded, mechanism: [varied_counts], rows: [500], more_methods: *on_ranks}
  - {track: recorded, recording: [missing], nodes: [15], edges: [20], rows: [5000], more_methods: *on_ranks}

  - {track: categorical, mechanism: [categorical], rows: [500]}
  - {track: categorical, mechanism: [categorical], nodes: [30], edges: [45], rows: [5000]}
  - {track: categorical, dataset: [child], mechanism: [original], rows: [500]}
  - {track: categorical, dataset: [insurance], mechanism: [original], rows: [5000]}
  - {track: categorical, mechanism: [mixed], rows: [500, 5000]}

  - {track: broken, violation: [few_causes], rows: [500, 5000], more_methods: &for_hidden [glide_plus_hidden, gfci]}
  - {track: broken, violation: [factors], nodes: [30], edges: [45], rows: [500], more_methods: *for_hidden}
  - {track: broken, violation: [measurement_error], nodes: [15], edges: [25], rows: [5000], more_methods: *for_hidden}

  - {track: dense, nodes: [25], edges: [200], rows: [1000]}
  - {track: dense, dataset: [scale_free, scale_free_out], nodes: [40], edges: [160], rows: [1000]}
  - {track: dense, mechanism: [dao], nodes: [30], edges: [180], rows: [1000]}
  # Many rivals take minutes on these two, which therefore get the settings that the smaller cases choose.
  - {track: dense, nodes: [200], edges: [800], rows: [1000], seeds: 2, tuning_seeds: 0}
  - {track: dense, nodes: [500], edges: [500], rows: [1000], seeds: 2, tuning_seeds: 0}

  - &with_targets {track: interventions, gives_targets: [true], more_methods: [cdnod], intervention: [hard, soft],
                   sites: [5], targets_per_site: [2], rows: [1000]}
  - {<<: *with_targets, intervention: [hard], nodes: [30], edges: [60], sites: [3], targets_per_site: [3], rows: [3000]}
  - {<<: *with_targets, intervention: [soft], mechanism: [gp_additive], nodes: [15], edges: [25], rows: [1000]}
  - {<<: *with_targets, intervention: [none], dataset: [lt_interventions], mechanism: [measured], rows: [12000]}
  - {<<: *with_targets, intervention: [none], dataset: [sachs], mechanism: [measured], rows: [7466]}

  - &measured {track: measured, dataset: [sachs], mechanism: [measured], rows: [853, 7466], more_methods: *for_curves}
  - {<<: *measured, dataset: [lt_reference], rows: [10000]}
  - {<<: *measured, dataset: [lt_polarised], rows: [1000]}
  - {<<: *measured, dataset: [petshop_high], rows: [589]}
  - {<<: *measured, dataset: [elbe_flood], rows: [3010]}
