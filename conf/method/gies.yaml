implementation: baselines.gies
label: GIES
role: baseline
cost: 1
lambda_value: 1.0
categorical_score: codes  # or bdeu or bic
mixed_score: codes  # or degenerate or conditional
backend: andrey  # or gies, which is far slower
sparsity_path: {lambda_value: [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0]}
