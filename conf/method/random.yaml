# A control, which is told how many edges the truth has.
implementation: baselines.random
label: Random graph
role: floor
cost: 0
