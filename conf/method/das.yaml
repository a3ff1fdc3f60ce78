implementation: baselines.das
label: DAS
role: baseline
cost: 8
cost_growth: 1.3
max_rows: 1000  # the published runs used 500
eta: 1.0e-6  # the authors' 0.001 drowns the kernel when the columns are many or their variances large
bandwidth: 2.0
k: 20  # the most parents of a node, as in dodiscover
alpha: 0.999  # nearly all of those go on to the pruning, which tells them apart better than the test at 0.05
pruning_rows: 1000
cam_cutoff: 1.0e-6
sparsity_path: {cam_cutoff: [1.0e-40, 1.0e-20, 1.0e-10, 1.0e-6, 0.001]}
