base: fci_capped
label: FCI (α = 0.0001)
role: peer
cost: 1
alpha: 0.0001
