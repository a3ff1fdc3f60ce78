base: flop
label: FLOP (restarts)
cost: 2
penalty: 1.0
node_penalty: 1.5
restarts: 20
