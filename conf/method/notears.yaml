implementation: baselines.notears
label: NOTEARS
role: baseline
cost: 1.5
lambda1: 0.1
threshold: 0.3
positive_only: false
sparsity_path: {lambda1: [0.003, 0.01, 0.03, 0.1, 0.2, 0.4]}
