base: flop_strong
label: FLOP (restarts) on normal scores
role: peer
normal_scores: true
