# GLIDE as set in the published runs, which read the Markov blankets from the true graph.
base: glide
label: GLIDE (true blankets)
true_blankets: true
binning: uniform
test: chi_square
bonferroni: false
candidate_alpha: 0.01
remove_spouses: false
environments: single
epsilon: 0.001
