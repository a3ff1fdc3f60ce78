implementation: baselines.cam
label: CAM
cost: 0.5
penalty: 0.5
node_penalty: 1.0
splines: null  # twice the fifth root of the rows
