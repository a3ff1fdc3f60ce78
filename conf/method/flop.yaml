implementation: baselines.flop
label: FLOP
role: peer
cost: 0.15
penalty: 2.0
restarts: 0
sparsity_path: {penalty: [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0]}
