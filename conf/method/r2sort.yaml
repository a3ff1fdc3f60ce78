implementation: baselines.r2sort
label: R2sort
cost: 0.25
