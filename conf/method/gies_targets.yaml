base: gies_strong
label: GIES with targets
targets: true
