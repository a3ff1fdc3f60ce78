base: gies_strong
label: GIES with targets
role: peer
targets: true
