implementation: baselines.lingam
label: DirectLiNGAM
role: peer
cost: 120
cost_growth: 3
sparsity_path: {threshold: [0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8]}
