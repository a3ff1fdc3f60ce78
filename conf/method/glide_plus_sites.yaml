base: glide_plus
label: GLIDE+ with sites (our extension)
sites: true
