base: pc_strong
label: PC (α = 0.0001) on normal scores
role: peer
normal_scores: true
