base: boss
label: BOSS on normal scores
role: peer
normal_scores: true
sparsity_path: {penalty: [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0]}
