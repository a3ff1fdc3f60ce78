implementation: baselines.pc
label: PC
role: baseline
cost: 0.25
cost_growth: 1.3
alpha: 0.05
continuous_test: fisherz  # or rcot
backend: andrey  # or causal_learn
sparsity_path: {alpha: [1.0e-6, 1.0e-4, 0.001, 0.01, 0.05, 0.15, 0.4]}
