# @package _global_
# Each step is switched off on the kinds of table on which it acts. No constant was chosen on these seeds.
title: What each step of GLIDE+ contributes (not in the paper)
layout: ablation
methods: [glide_plus]
method:
  no_spouses: {base: glide_plus, role: glide_plus, label: Without spouses as candidates, without: spouses}
  no_kicks: {base: glide_plus, role: glide_plus, label: Without kicks, without: kicks}
  no_annealing: {base: glide_plus, role: glide_plus, label: Without annealing, without: annealing}
  no_linear_start: {base: glide_plus, role: glide_plus, label: Without the linear start at sites, without: linear_start}
  no_recorded_values: {base: glide_plus, role: glide_plus, label: Without the start on recorded values, without: recorded_values}
  no_curves_of_pairs: {base: glide_plus, role: glide_plus, label: Without the test for curves, without: curves_of_pairs}
  no_even_columns: {base: glide_plus, role: glide_plus, label: Without more work on even columns, without: even_columns}
  no_regrowing: {base: glide_plus, role: glide_plus, label: Without regrowing, without: regrowing}
  no_chance_edges: {base: glide_plus, role: glide_plus, label: Without the test for chance edges, without: chance_edges}
  no_offers_by_rank: {base: glide_plus, role: glide_plus, label: Without candidates by rank alone, without: offers_by_rank}
  no_causes_behind: {base: glide_plus, role: glide_plus, label: Without the causes behind a parent, without: causes_behind}
  no_exchange: {base: glide_plus, role: glide_plus, label: Without the exchange of a parent with many values, without: exchange}
  no_joint_parents: {base: glide_plus, role: glide_plus, label: Without the search for joint parents, without: joint_parents}
  no_cancelling_edges: {base: glide_plus, role: glide_plus, label: Without the test for cancelling paths, without: cancelling_edges}
  no_shared_rows: {base: glide_plus, role: glide_plus, label: Without shared rows of a table, without: shared_rows}
  no_ordered_categories: {base: glide_plus, role: glide_plus, label: Without ordered categories, without: ordered_categories}
  no_order_of_table: {base: glide_plus, role: glide_plus, label: Without the order of the table as a whole, without: order_of_table}
  no_ties: {base: glide_plus, role: glide_plus, label: Without the correction for ties, without: ties}
  no_rounded_columns: {base: glide_plus, role: glide_plus, label: Without rounded columns as coarse ones, without: rounded_columns}
  no_heavy_tails: {base: glide_plus, role: glide_plus, label: Without ranks for heavy tails, without: heavy_tails}
  no_overlap: {base: glide_plus, role: glide_plus, label: Without the overlap of gaps, without: overlap}
  no_observed_rows: {base: glide_plus, role: glide_plus, label: Without the test on observed rows, without: observed_rows}
  no_spread_parents: {base: glide_plus, role: glide_plus, label: Without parents of the spread, without: spread_parents}
  no_ranks: {base: glide_plus, role: glide_plus, label: Without models of ranks, without: ranks}
  no_varying_spread: {base: glide_plus, role: glide_plus, label: Without models of a varying spread, without: varying_spread}
  no_least_gain: {base: glide_plus, role: glide_plus, label: Without the least gain of a row, without: least_gain}
  no_curved_start: {base: glide_plus, role: glide_plus, label: Without the start with curves, without: curved_start}
  no_redundancy: {base: glide_plus, role: glide_plus, label: Without the pruning of parents that are alike, without: redundancy}
  no_shortcuts: {base: glide_plus, role: glide_plus, label: Without skipping hopeless fits, without: shortcuts}
metrics: [cpdag_shd, seconds]
seeds: 5
first_seed: 8000
grid:
  dataset: [er]
  mechanism: [linear_standardized]
  nodes: [30]
  edges: [60]
  rows: [500, 5000]
cases:
  - &linear {track: linear, dataset: [er, scale_free], mechanism: [linear_standardized, dao],
             more_methods: [no_annealing, no_regrowing, no_chance_edges]}
  - {<<: *linear, dataset: [ecoli70, arth150], mechanism: [original], rows: [500]}
  - {<<: *linear, track: wide linear, dataset: [er], mechanism: [linear], nodes: [150], edges: [150], rows: [300, 1000]}
  - {<<: *linear, track: large linear, dataset: [er], mechanism: [linear], nodes: [500], edges: [900, 1000], rows: [10000]}
  - {<<: *linear, track: dense linear, mechanism: [linear], nodes: [50], edges: [200, 300], rows: [1000]}
  - {track: skewed noise, mechanism: [linear], noise: [exponential], edges: [90], rows: [2000], more_methods: [no_recorded_values]}
  - {track: sites, mechanism: [linear], edges: [90], rows: [2000], sites: [4], intervention: [soft], more_methods: [no_linear_start, no_spouses]}

  - {track: short non-linear, mechanism: [gp_additive, gp], nodes: [20], edges: [30], rows: [500], more_methods: [no_curves_of_pairs]}
  - &curved {track: non-linear, mechanism: [gp, post_nonlinear], recording: [plain, skewed, outliers], nodes: [15], edges: [25],
             rows: [2000], more_methods: [no_spread_parents, no_ranks, no_varying_spread, no_heavy_tails, no_least_gain, no_curved_start,
                                          no_shortcuts]}
  - {<<: *curved, track: heteroscedastic, mechanism: [heteroscedastic, product], recording: [plain], rows: [500, 2000]}
  - {<<: *curved, track: long non-linear, mechanism: [nonlinear, gp], recording: [plain], nodes: [10], edges: [20], rows: [30000]}
  - {track: large non-linear, mechanism: [nonlinear], nodes: [100], edges: [200], rows: [10000],
     more_methods: [no_least_gain, no_curved_start, no_redundancy, no_shortcuts]}
  - {track: non-linear bipartite, dataset: [bipartite], mechanism: [nonlinear], nodes: [150], edges: [300], rows: [10000],
     more_methods: [no_redundancy, no_shortcuts]}

  - &coarse {track: coarse, recording: [likert, zero_inflated],
             more_methods: [no_ordered_categories, no_order_of_table, no_ties, no_rounded_columns]}
  - {<<: *coarse, track: long Likert, mechanism: [linear, linear_standardized], recording: [likert], nodes: [20], edges: [20], rows: [20000]}
  - {<<: *coarse, track: rounded, mechanism: [gp, gp_additive], recording: [rounded], nodes: [12], edges: [20], rows: [3000]}
  - {track: missing cells, recording: [missing, missing_dependent], more_methods: [no_overlap]}
  - {track: missing cells, mechanism: [gp, mixed], recording: [missing], nodes: [20], edges: [30], rows: [2000],
     more_methods: [no_observed_rows]}

  - &tables {track: networks, dataset: [barley, hailfinder, mildew, munin1, andes], mechanism: [original], rows: [10000],
             more_methods: [no_spouses, no_kicks, no_regrowing, no_offers_by_rank, no_causes_behind,
                            no_exchange, no_joint_parents, no_cancelling_edges, no_shared_rows]}
  - {track: networks, dataset: [pathfinder], mechanism: [original], rows: [5000], more_methods: [no_shared_rows]}
  - {track: Diabetes, dataset: [diabetes], mechanism: [original], rows: [5000],
     more_methods: [no_kicks, no_offers_by_rank, no_causes_behind, no_exchange]}
  - {track: long Diabetes, dataset: [diabetes], mechanism: [original], rows: [10000], more_methods: [no_offers_by_rank]}
  - {track: categorical, mechanism: [categorical], nodes: [50], edges: [150], rows: [10000], more_methods: [no_kicks, no_joint_parents]}
  - {track: wide categorical, mechanism: [categorical], nodes: [300], edges: [900], rows: [10000], more_methods: [no_even_columns]}
