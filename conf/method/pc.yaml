implementation: baselines.pc
label: PC
cost: 0.25
cost_growth: 1.3
alpha: 0.05
backend: andrey  # or causal_learn
