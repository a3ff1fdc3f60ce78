base: glide_sites
label: GLIDE from summaries
summaries: true
