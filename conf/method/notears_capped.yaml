# The cap bounds the work of a fit that creeps on.
base: notears
label: NOTEARS (capped)
role: baseline
max_steps: 200
