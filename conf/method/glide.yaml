# Parameters not set here have the defaults of glide.GLIDE.
implementation: experiments.methods.glide
label: GLIDE
cost: 0.1
cost_growth: 1.2
