base: glide
label: GLIDE with sites
sites: true
