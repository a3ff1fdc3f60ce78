implementation: baselines.lingam
label: DirectLiNGAM
cost: 120
cost_growth: 3
