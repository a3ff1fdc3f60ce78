implementation: baselines.cdnod
label: CD-NOD
cost: 5
sites: true
alpha: 0.001
