base: flop_strong
label: FLOP (restarts) on normal scores
normal_scores: true
