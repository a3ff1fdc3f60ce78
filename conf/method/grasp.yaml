implementation: baselines.grasp
label: GRaSP
role: peer
cost: 5
cost_growth: 3.3
penalty: 1.0
node_penalty: 1.5
depth: 3
restarts: 4
categorical_score: bdeu  # or bic
mixed_score: degenerate  # or conditional
tuning_grid:
  - {penalty: 0.5, node_penalty: 0.0, categorical_score: bic}
  - {penalty: 1.0, node_penalty: 0.0, categorical_score: bic, mixed_score: conditional}
  - {penalty: 0.5}
  - {penalty: 1.0}
  - {penalty: 2.0}
  - {penalty: 4.0}
  - {penalty: 8.0}
