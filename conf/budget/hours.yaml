# @package _global_
# A point for every baseline within a few hours on two cores.
seeds: 3
time_limit: 1500
skip_after_timeout: true
substitutes:
  notears: notears_capped
  notears_mlp: notears_mlp_capped
  # One fit of either takes hours at 500 nodes.
  dagma: null
  lingam: null
largest_only: [notears_capped, notears_mlp_capped, score, das, fci, boss, gies, gies_strong, flop_strong]
method:
  boss: {restarts: 0, cost: 1}
