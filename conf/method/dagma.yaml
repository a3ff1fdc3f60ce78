implementation: baselines.dagma
label: DAGMA
cost: 30
cost_growth: 2.7
lambda1: 0.03
threshold: 0.3
