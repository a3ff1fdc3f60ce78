base: xges
label: XGES on normal scores
role: peer
normal_scores: true
