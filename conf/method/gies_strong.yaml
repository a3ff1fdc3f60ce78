# The paper's settings hold GIES back; these are the ones to use it with.
base: gies
label: GIES (2× BIC or BDeu)
lambda_value: 2.0
categorical_score: bdeu
