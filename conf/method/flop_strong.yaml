base: flop
label: FLOP (restarts)
role: peer
cost: 2
penalty: 1.0
node_penalty: 1.5
restarts: 20
