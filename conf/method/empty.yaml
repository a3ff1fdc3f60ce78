implementation: baselines.empty
label: Empty graph
cost: 0
