implementation: baselines.boss
label: BOSS
role: peer
cost: 5
cost_growth: 3.3
penalty: 1.0
node_penalty: 1.0
restarts: 4
categorical_score: bdeu  # or bic
mixed_score: degenerate  # or conditional
sparsity_path: {penalty: [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]}
