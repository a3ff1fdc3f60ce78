implementation: baselines.varsort
label: Varsort
cost: 4
