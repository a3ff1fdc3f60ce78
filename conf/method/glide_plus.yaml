# Parameters not set here have the defaults of glide.GLIDEPlus.
implementation: experiments.methods.glide_plus
label: GLIDE+ (our extension)
cost: 0.3
cost_growth: 1.3
