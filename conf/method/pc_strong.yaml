# At the paper's level of 0.05, false edges grow with the square of the nodes.
base: pc
label: PC (α = 0.0001)
role: peer
alpha: 0.0001
max_depth: 3  # without a limit, the hubs of a scale-free graph take hours
