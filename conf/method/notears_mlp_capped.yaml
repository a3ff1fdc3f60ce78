# A fit at 500 nodes and 10,000 rows ends within about 20 minutes on one core.
base: notears_mlp
label: MLP-NOTEARS (capped)
cost: 50
cost_growth: 1.4
max_steps: 120
max_weights: 120
