# Without the limit, FCI does not end on large non-linear tables.
base: fci
label: FCI (capped)
role: baseline
cost: 1.5
max_depth: 3
