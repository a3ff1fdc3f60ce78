# The keys and their defaults are in experiments/config/schema.py.
defaults:
  - glide_bench_schema
  - budget: paper
  - launcher: local
  - experiment: ???
  - glide_bench_layer  # what an including experiment or a --config-name file states
  - _self_
