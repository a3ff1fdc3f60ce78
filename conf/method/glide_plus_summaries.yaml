base: glide_plus_sites
label: GLIDE+ from summaries (our extension)
role: glide_plus
summaries: true
