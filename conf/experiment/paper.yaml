# @package _global_
title: Every table and figure of the paper
paper_items: [table1, figure4, figure5]
include: [normal_er, extreme_er, normal_bipartite, extreme_bipartite, normal_scale_free, categorical_er, bnlearn, sachs,
          ablation_m_gamma, degeneracy, plausible_sets, sortability, priors, assumptions, basis_choice]
