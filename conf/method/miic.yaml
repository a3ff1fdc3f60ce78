implementation: baselines.miic
label: MIIC
cost: 5
correction: nml  # or mdl
complete: true
