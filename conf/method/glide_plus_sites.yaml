base: glide_plus
label: GLIDE+ with sites (our extension)
role: glide_plus
sites: true
