implementation: baselines.gfci
label: GFCI
cost: 3
penalty: 1.0
node_penalty: 1.0
alpha: 0.05
max_depth: 3
