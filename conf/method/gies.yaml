implementation: baselines.gies
label: GIES
cost: 1
lambda_value: 1.0
categorical_score: codes  # or bdeu
backend: andrey  # or gies, which is far slower
