implementation: baselines.miic
label: MIIC
role: peer
cost: 5
correction: nml  # or mdl
complete: true
