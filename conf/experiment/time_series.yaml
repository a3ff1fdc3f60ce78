# @package _global_
title: Time series and panels (not in the paper)
layout: heatmap
methods: [glide_plus, empty]
method:
  pcmci_plus_ranks: {base: pcmci_plus, role: peer, label: PCMCI+ on ranks, normal_scores: true}
  var_lingam_ranks: {base: var_lingam, role: peer, label: VAR-LiNGAM on ranks, normal_scores: true}
  glide_plus_units: {base: glide_plus, role: glide_plus, label: GLIDE+ given the subjects (our extension), unit: subject}
  glide_plus_waves: {base: glide_plus, role: glide_plus, label: GLIDE+ given the subjects and a lag (our extension), unit: subject, lags: 1}
metrics: [series_f1, same_step_f1, lagged_f1, extra, missing, seconds]
figure_metrics: [series_f1, extra, missing]
grid:
  dataset: [er]
cases:
  - &series
    mechanism: [linear_standardized]
    recording: [plain, skewed]
    violation: [low_memory, high_memory]
    nodes: [15]
    edges: [7]
    rows: [1000]
    more_methods: [glide_plus_lags, pcmci_plus, pcmci_plus_ranks, var_lingam, var_lingam_ranks]
  - {<<: *series, noise: [uniform]}  # VAR-LiNGAM needs noise that is not Gaussian
  - {<<: *series, mechanism: [sine], recording: [plain]}
  - {<<: *series, violation: [trends], recording: [plain]}
  # 1,000 subjects with 4 waves. No peer here takes subjects.
  - {<<: *series, violation: [short_panel], recording: [plain], rows: [4000], more_methods: [glide_plus_waves]}
  - mechanism: [linear_standardized]
    recording: [plain, skewed]
    violation: [panel]
    nodes: [30]
    edges: [45]
    rows: [2000]
    more_methods: [glide_plus_units, xges, pc_strong]
