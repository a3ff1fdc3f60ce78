implementation: baselines.empty
label: Empty graph
role: floor
cost: 0
