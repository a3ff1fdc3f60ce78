base: pc
label: PC with a non-linear test
role: peer
cost: 50
continuous_test: rcot
alpha: 0.01
max_depth: 3
sparsity_path: {alpha: [1.0e-4, 0.001, 0.01, 0.05, 0.15, 0.3, 0.5]}
