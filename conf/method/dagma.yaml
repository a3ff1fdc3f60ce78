implementation: baselines.dagma
label: DAGMA
role: peer
cost: 30
cost_growth: 2.7
lambda1: 0.03
threshold: 0.3
sparsity_path: {lambda1: [0.003, 0.01, 0.03, 0.1, 0.3]}
