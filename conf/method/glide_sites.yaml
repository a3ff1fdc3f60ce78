base: glide
label: GLIDE with sites
role: glide
sites: true
