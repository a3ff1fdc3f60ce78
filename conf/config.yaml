# The keys and their defaults are in experiments/config/schema.py.
defaults:
  - glide_bench_schema
  - budget: paper
  - launcher: local
  - experiment: ???
  - _self_
