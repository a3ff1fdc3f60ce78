base: glide_plus
label: GLIDE+ with hidden causes (our extension)
cost: 3
hidden_causes: true
