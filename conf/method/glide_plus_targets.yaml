base: glide_plus
label: GLIDE+ with targets (our extension)
targets: true
