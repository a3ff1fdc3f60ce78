# GLIDE as set in the published runs, which read the Markov blankets from the true graph.
base: glide_literal
label: GLIDE (true blankets)
role: glide
true_blankets: true
