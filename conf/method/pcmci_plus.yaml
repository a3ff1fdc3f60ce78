implementation: baselines.pcmci_plus
label: PCMCI+
role: peer
cost: 5
lags: 2
alpha: 0.001
sparsity_path: {alpha: [1.0e-6, 1.0e-4, 0.001, 0.01, 0.05, 0.15, 0.4]}
