implementation: baselines.varsort
label: Varsort
role: baseline
cost: 0.25
sparsity_path: {threshold: [0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8]}
