base: xges
label: XGES on normal scores
normal_scores: true
