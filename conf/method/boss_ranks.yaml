base: boss
label: BOSS on normal scores
normal_scores: true
