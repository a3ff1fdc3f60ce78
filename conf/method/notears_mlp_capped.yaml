# A fit at 500 nodes and 10,000 rows ends within minutes on one core.
base: notears_mlp
label: MLP-NOTEARS (capped)
role: baseline
cost: 10
max_steps: 120
max_weights: 120
