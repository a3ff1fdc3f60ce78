base: flop
label: FLOP (restarts)
role: peer
cost: 2
penalty: 1.0
node_penalty: 1.5
restarts: 20
sparsity_path: {node_penalty: [0.0, 0.4, 0.8, 1.5, 3.0, 6.0, 12.0]}
