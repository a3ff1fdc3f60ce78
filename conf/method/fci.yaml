implementation: baselines.fci
label: FCI
cost: 2
alpha: 0.05
backend: andrey  # or causal_learn
