implementation: baselines.flop
label: FLOP
cost: 0.15
penalty: 2.0
restarts: 0
