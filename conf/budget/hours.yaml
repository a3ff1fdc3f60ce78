# @package _global_
# A point for every baseline within a few hours on two cores.
seeds: 3
time_limit: 1500
skip_after_timeout: true
substitutes:
  notears: notears_capped
  notears_mlp: notears_mlp_capped
  fci: fci_capped
  # At 500 nodes and 1,000 edges, one fit of any of these takes from most of an hour to many hours.
  boss: null
  grasp: null
  dagma: null
  lingam: null
largest_only: [notears_published, notears_capped, notears_mlp_capped, score, das, score_published, das_published, fci_capped,
               gies, gies_strong, flop_strong]
