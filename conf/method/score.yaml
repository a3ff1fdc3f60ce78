implementation: baselines.score
label: SCORE
cost: 8
cost_growth: 1.3
max_rows: 1000  # the published runs used 500
eta: 0.001
pns: null  # or how many predecessors of a node go on to pruning
cam_cutoff: 0.001
