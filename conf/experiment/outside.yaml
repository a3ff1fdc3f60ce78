# @package _global_
# The networks are from the bnlearn repository (Marco Scutari), by way of pgmpy. The Tübingen pairs (Mooij, Peters,
# Janzing, Zscheischler and Schölkopf) and the measurements of Sachs, Perez, Pe'er, Lauffenburger and Nolan are from cdt.
title: Public data that we did not design, from bnlearn (Scutari), Sachs et al. and Mooij et al. (not in the paper)
methods: [glide, glide_plus, pc_strong, gies_strong, xges, boss, grasp, flop_strong, cam, miic, lingam, random, empty]
metrics: [cpdag_shd, shd, committed_share, committed_precision, seconds]
cases:
  - {dataset: [ecoli70, magic-niab, magic-irri, arth150], mechanism: [original], rows: [2000]}
  - dataset: [asia, cancer, earthquake, survey, child, mildew, hailfinder, hepar2, win95pts, munin1, andes, diabetes, pigs, link]
    mechanism: [original]
  - {dataset: [sachs], mechanism: [measured], rows: [853, 7466]}
  - {dataset: [tuebingen], mechanism: [pairs], rows: [20000]}
