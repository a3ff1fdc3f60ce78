base: glide_plus
label: GLIDE+ with lags (our extension)
lags: 2
