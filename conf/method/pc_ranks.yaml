base: pc_strong
label: PC (α = 0.0001) on normal scores
normal_scores: true
