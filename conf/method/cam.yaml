implementation: baselines.cam
label: CAM
role: peer
cost: 0.5
penalty: 0.5
node_penalty: 1.0
splines: null  # twice the fifth root of the rows
sparsity_path: {penalty: [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]}
