base: glide_plus
label: GLIDE+ with hidden causes (our extension)
role: glide_plus
cost: 3
hidden_causes: true
