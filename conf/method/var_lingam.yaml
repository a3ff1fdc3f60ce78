implementation: baselines.var_lingam
label: VAR-LiNGAM
cost: 60
cost_growth: 3
lags: 2
threshold: 0.1
