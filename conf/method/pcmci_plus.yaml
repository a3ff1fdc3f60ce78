implementation: baselines.pcmci_plus
label: PCMCI+
cost: 5
lags: 2
alpha: 0.001
