# @package _global_
defaults: [normal_er, _self_]
title: Scale-free graphs, normal setting
paper_items: [figure8]
grid:
  dataset: [scale_free]
main_methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies]
methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies, glide_plus, empty]
peer_methods: [glide_literal, pc, fci, varsort, r2sort, pc_strong, fci_strong, flop, flop_strong, xges, boss, grasp, cam,
               dagma, lingam, random]
