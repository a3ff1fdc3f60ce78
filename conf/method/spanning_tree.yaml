implementation: baselines.spanning_tree
label: Spanning tree
role: floor
cost: 0.01
