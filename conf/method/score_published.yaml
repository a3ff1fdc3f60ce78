# With the settings that the paper states, and the 500 rows that its runs saw.
base: score
label: SCORE (published settings)
role: baseline
cost: 4
max_rows: 500
eta: 0.001
bandwidth: 1.0
pns: 10
forest: own
pruning_rows: 500
cam_cutoff: 0.001
