implementation: baselines.notears_mlp
label: MLP-NOTEARS
role: baseline
cost: 25
cost_growth: 1.8
lambda1: 0.01
lambda2: 0.01
hidden_units: 10
threshold: 0.3
sparsity_path: {lambda1: [0.003, 0.01, 0.03, 0.1, 0.3]}
