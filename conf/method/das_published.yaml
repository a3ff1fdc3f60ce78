# With the settings that the paper states, and the 500 rows that its runs saw.
base: das
label: DAS (published settings)
role: baseline
cost: 2
max_rows: 500
eta: 0.001
bandwidth: 1.0
k: 10
alpha: 0.05
pruning_rows: 500
cam_cutoff: 0.001
