implementation: baselines.var_lingam
label: VAR-LiNGAM
role: peer
cost: 60
cost_growth: 3
lags: 2
threshold: 0.1
sparsity_path: {threshold: [0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8]}
