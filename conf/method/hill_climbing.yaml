implementation: baselines.hill_climbing
label: Hill climbing
role: peer
cost: 3
categorical_score: bic  # or bdeu
penalty: 1.0
tuning_grid: [{penalty: 0.25}, {penalty: 0.4}, {penalty: 0.6}, {penalty: 1.0}, {penalty: 2.0}, {categorical_score: bdeu}]
