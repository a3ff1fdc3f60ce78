implementation: baselines.pc
label: PC
cost: 0.5
alpha: 0.05
backend: andrey  # or causal_learn
