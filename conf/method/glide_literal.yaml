# GLIDE as set in the published runs, except that it learns the Markov blankets from the data.
base: glide
label: GLIDE (published settings, learned blankets)
role: glide
binning: uniform
test: chi_square
bonferroni: false
candidate_alpha: 0.01
remove_spouses: false
environments: single
epsilon: 0.001
