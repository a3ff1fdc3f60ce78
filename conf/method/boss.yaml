implementation: baselines.boss
label: BOSS
role: peer
cost: 5
cost_growth: 3.3
penalty: 1.0
node_penalty: 1.0
restarts: 4
categorical_score: bdeu  # or bic, k2, or bdeu10, whose prior is worth ten rows
mixed_score: degenerate  # or conditional
continuous_score: linear  # or splines
# A setting has a score for each kind of table, so that seven serve all tracks.
tuning_grid:
  - {penalty: 0.5, categorical_score: k2}
  - {penalty: 1.0}
  - {penalty: 2.0}
  - {penalty: 4.0, categorical_score: bdeu10}
  - {penalty: 8.0}
  - {penalty: 0.5, continuous_score: splines, categorical_score: bic}
  - {penalty: 1.0, continuous_score: splines, categorical_score: bic, mixed_score: conditional}
