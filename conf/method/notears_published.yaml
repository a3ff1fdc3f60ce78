# The wrapper of the published runs keeps only the positive weights, and half of the true ones are negative.
base: notears
label: NOTEARS (positive weights)
role: baseline
positive_only: true
