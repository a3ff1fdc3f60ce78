implementation: baselines.das
label: DAS
cost: 8
cost_growth: 1.3
max_rows: 1000  # the published runs used 500
eta: 0.001
k: 20  # the most parents of a node, as in dodiscover
alpha: 0.05
cam_cutoff: 0.001
