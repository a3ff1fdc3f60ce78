# @package _global_
# Each step is switched off on the kinds of table on which it acts. No step or constant was chosen on these seeds.
title: What each step of GLIDE+ contributes (not in the paper)
layout: ablation
methods: [glide_plus]
method:
  no_spouses: {base: glide_plus, label: Without spouses among the first candidates, without: spouses}
  no_widening: {base: glide_plus, label: Without widening, without: widening}
  no_regrowing: {base: glide_plus, label: Without regrowing, without: regrowing}
  no_kicks: {base: glide_plus, label: Without kicks, without: kicks}
  no_chance_edges: {base: glide_plus, label: Without the test for chance edges, without: chance_edges}
  no_causes_behind: {base: glide_plus, label: Without the causes behind a parent, without: causes_behind}
  no_exchange: {base: glide_plus, label: Without the exchange of a parent with many values, without: exchange}
  no_joint_parents: {base: glide_plus, label: Without the search for joint parents, without: joint_parents}
  no_cancelling_edges: {base: glide_plus, label: Without the test for cancelling paths, without: cancelling_edges}
  no_shared_rows: {base: glide_plus, label: Without shared rows of a table, without: shared_rows}
  no_ordered_categories: {base: glide_plus, label: Without ordered categories, without: ordered_categories}
  no_order_of_table: {base: glide_plus, label: Without the order of the table as a whole, without: order_of_table}
  no_ties: {base: glide_plus, label: Without the correction for ties, without: ties}
  no_rounded_columns: {base: glide_plus, label: Without rounded columns as coarse ones, without: rounded_columns}
  no_heavy_tails: {base: glide_plus, label: Without ranks for heavy tails, without: heavy_tails}
  no_overlap: {base: glide_plus, label: Without the overlap of gaps, without: overlap}
  no_observed_rows: {base: glide_plus, label: Without the test on observed rows, without: observed_rows}
  no_spread_parents: {base: glide_plus, label: Without parents of the spread, without: spread_parents}
  no_ranks: {base: glide_plus, label: Without models of ranks, without: ranks}
  no_varying_spread: {base: glide_plus, label: Without models of a varying spread, without: varying_spread}
  no_redundancy: {base: glide_plus, label: Without the cost of redundant parents, without: redundancy}
  no_least_gain: {base: glide_plus, label: Without the least gain of a row, without: least_gain}
  no_curved_start: {base: glide_plus, label: Without the start with curves, without: curved_start}
metrics: [cpdag_shd, seconds]
seeds: 5
first_seed: 7000
grid:
  dataset: [er]
  mechanism: [linear_standardized]
  nodes: [30]
  edges: [60]
  rows: [500, 5000]
cases:
  - &linear {track: linear, dataset: [er, scale_free], mechanism: [linear_standardized, dao],
             more_methods: [no_spouses, no_widening, no_regrowing, no_chance_edges]}
  - {<<: *linear, dataset: [ecoli70, arth150], mechanism: [original], rows: [500]}
  - {<<: *linear, track: large linear, mechanism: [linear], nodes: [500], edges: [1000], rows: [10000], dataset: [er]}
  - {<<: *linear, track: large linear, mechanism: [linear], nodes: [500], edges: [500], rows: [10000], dataset: [scale_free]}

  - &curved {track: non-linear, mechanism: [gp, post_nonlinear, heteroscedastic, product], nodes: [20], edges: [40], rows: [2000],
             more_methods: [no_spread_parents, no_ranks, no_varying_spread, no_heavy_tails, no_least_gain, no_redundancy, no_curved_start]}
  - {<<: *curved, mechanism: [gp], recording: [skewed], rows: [5000]}
  - {<<: *curved, track: large non-linear, mechanism: [nonlinear], nodes: [100], edges: [200], rows: [10000]}
  - {track: measurement error, mechanism: [gp, gp_additive], violation: [measurement_error], nodes: [20], edges: [30], rows: [2000],
     more_methods: [no_redundancy, no_least_gain]}

  - {track: coarse, recording: [likert, rounded, zero_inflated, assorted],
     more_methods: [no_ordered_categories, no_order_of_table, no_ties, no_rounded_columns]}
  - {track: missing cells, recording: [missing, missing_dependent], more_methods: [no_overlap]}
  - {track: missing cells, mechanism: [gp, mixed], recording: [missing], nodes: [20], edges: [30], rows: [2000],
     more_methods: [no_overlap, no_observed_rows]}

  - &tables {track: networks, dataset: [insurance, alarm, barley, hailfinder, win95pts, mildew, pathfinder], mechanism: [original],
             rows: [10000], more_methods: [no_spouses, no_regrowing, no_kicks, no_causes_behind, no_exchange, no_joint_parents,
                                           no_cancelling_edges, no_shared_rows]}
  - {<<: *tables, track: categorical, dataset: [er], mechanism: [categorical], nodes: [50], edges: [150]}
