base: boss
label: BOSS on normal scores
role: peer
normal_scores: true
