# Parameters not set here have the defaults of glide.GLIDE.
implementation: experiments.methods.glide
label: GLIDE
role: glide
cost: 0.1
cost_growth: 1.2
sparsity_path: {alpha: [1.0e-12, 1.0e-8, 1.0e-5, 0.001, 0.05, 0.3, 0.9]}
