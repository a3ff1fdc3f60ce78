implementation: baselines.gfci
label: GFCI
role: peer
cost: 3
penalty: 1.0
node_penalty: 1.0
alpha: 0.05
max_depth: 3
sparsity_path: {penalty: [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]}
