implementation: baselines.fci
label: FCI
cost: 60  # it often ends in seconds, but on dense or non-linear graphs it hardly ends at all
cost_growth: 1.5
alpha: 0.05
backend: andrey  # or causal_learn
