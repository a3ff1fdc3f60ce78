# Parameters not set here have the defaults of glide.GLIDEPlus.
implementation: experiments.methods.glide_plus
label: GLIDE+ (our extension)
role: glide_plus
cost: 0.3
cost_growth: 1.3
sparsity_path: {penalty: [0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0]}
