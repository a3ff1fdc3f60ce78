implementation: baselines.cdnod
label: CD-NOD
role: peer
cost: 5
sites: true
alpha: 0.001
max_depth: 3  # the site has so many neighbours that, with no limit, 30 nodes at 20 sites take over 5 minutes
sparsity_path: {alpha: [1.0e-6, 1.0e-4, 0.001, 0.01, 0.05, 0.15, 0.4]}
