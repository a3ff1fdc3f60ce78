# @package _global_
title: What each stage contributes (not in the paper)
methods: [glide, glide_true_blankets, glide_keep_spouses, glide_single_shift, glide_random_subsets, glide_sites,
          glide_literal, glide_oracle, glide_oracle_random_subsets, glide_plus, glide_plus_empty_start,
          glide_plus_sites, glide_equation2, glide_oracle_equation2, empty]
method:
  glide_true_blankets: {base: glide, role: glide, label: GLIDE with only the blankets true, true_blankets: true}
  glide_keep_spouses: {base: glide, role: glide, label: GLIDE without spouse removal, remove_spouses: false}
  glide_single_shift: {base: glide, role: glide, label: GLIDE shifting one basis variable, environments: single}
  glide_random_subsets: {base: glide, role: glide, label: GLIDE on random subsets, shift: false}
  glide_oracle_random_subsets: {base: glide_oracle, role: glide, label: GLIDE (true blankets) on random subsets, shift: false}
  glide_equation2: {base: glide, role: glide, label: GLIDE with Equation 2 as printed, statistic: equation2}
  glide_oracle_equation2: {base: glide_oracle, role: glide, label: GLIDE (true blankets) with Equation 2, statistic: equation2}
  glide_plus_empty_start: {base: glide_plus, role: glide_plus, label: GLIDE+ from the empty graph (our extension), start: empty}
cases:
  - {dataset: [er], mechanism: [linear, nonlinear], nodes: [500], edges: [500, 1000]}
  - {dataset: [insurance, alarm, barley], mechanism: [categorical], rows: [45000], sites: [9]}
