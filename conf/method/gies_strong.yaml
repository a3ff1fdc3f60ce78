# The paper's settings hold GIES back; these are the ones to use it with.
base: gies
label: GIES (growing penalty or BDeu)
role: peer
lambda_value: 1.0
node_penalty: 1.5
categorical_score: bdeu
