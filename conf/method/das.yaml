implementation: baselines.das
label: DAS
cost: 10
max_rows: 1000  # the published runs used 500
eta: 0.001
k: 10
alpha: 0.05
cam_cutoff: 0.001
