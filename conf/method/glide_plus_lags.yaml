base: glide_plus
label: GLIDE+ with lags (our extension)
role: glide_plus
lags: 2
