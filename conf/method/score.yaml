implementation: baselines.score
label: SCORE
cost: 30
max_rows: 1000  # the published runs used 500
eta: 0.001
pns: 10
cam_cutoff: 0.001
