implementation: baselines.xges
label: XGES
role: peer
cost: 0.5
penalty: 1.0
node_penalty: 1.0
extended_search: true
sparsity_path: {penalty: [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]}
