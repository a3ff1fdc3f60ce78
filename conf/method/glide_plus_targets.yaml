base: glide_plus
label: GLIDE+ with targets (our extension)
role: glide_plus
targets: true
