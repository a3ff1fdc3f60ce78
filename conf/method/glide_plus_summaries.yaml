base: glide_plus_sites
label: GLIDE+ from summaries (our extension)
summaries: true
