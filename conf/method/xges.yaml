implementation: baselines.xges
label: XGES
cost: 0.5
penalty: 1.0
node_penalty: 1.0
extended_search: true
