implementation: baselines.varsort
label: Varsort
cost: 0.25
