base: glide_sites
label: GLIDE from summaries
role: glide
summaries: true
