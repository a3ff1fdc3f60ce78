# @package _global_
defaults: [extreme_er, _self_]
title: Bipartite graphs, extreme setting
paper_items: [figure7]
grid:
  dataset: [bipartite]
main_methods: [glide_oracle, glide, notears, notears_published, notears_mlp]
methods: [glide_oracle, glide, notears, notears_published, notears_mlp, glide_plus, empty]
peer_methods: [glide_literal, pc, fci, varsort, r2sort, pc_strong, fci_strong, flop, flop_strong, xges, boss, grasp, cam,
               dagma, lingam, random, das, das_published, score, score_published, gies_strong, gies]
