implementation: baselines.fci
label: FCI
role: baseline
cost: 60  # it often ends in seconds, but on dense or non-linear graphs it hardly ends at all
cost_growth: 1.5
alpha: 0.05
backend: andrey  # or causal_learn
sparsity_path: {alpha: [1.0e-6, 1.0e-4, 0.001, 0.01, 0.05, 0.15, 0.4]}
