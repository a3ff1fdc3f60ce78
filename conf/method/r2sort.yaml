implementation: baselines.r2sort
label: R2sort
role: baseline
cost: 0.25
sparsity_path: {threshold: [0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8]}
