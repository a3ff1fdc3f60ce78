# The paper's settings hold GIES back; these are the ones to use it with.
base: gies
label: GIES (growing penalty or BDeu)
role: peer
lambda_value: 1.0
node_penalty: 1.5
categorical_score: bdeu
# A setting has a score for each kind of table, so that seven serve all tracks.
tuning_grid:
  - {lambda_value: 0.5, node_penalty: 0.0, categorical_score: bic, mixed_score: degenerate}
  - {lambda_value: 1.0, node_penalty: 0.0, categorical_score: bic, mixed_score: conditional}
  - {lambda_value: 1.0, mixed_score: degenerate}
  - {lambda_value: 2.0}
  - {lambda_value: 4.0}
  - {lambda_value: 8.0}
  - {lambda_value: 16.0}
