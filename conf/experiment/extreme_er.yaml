# @package _global_
defaults: [normal_er, _self_]
title: Erdős-Rényi graphs, extreme setting
paper_items: [figure3]
grid:
  nodes: [500]
  edges: [600, 700, 800, 900, 1000]
main_methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies]
methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies, glide_plus, empty]
peer_methods: [glide_literal, pc, fci, varsort, r2sort, pc_strong, fci_strong, flop, flop_strong, xges, boss, grasp, cam,
               dagma, lingam, random]
