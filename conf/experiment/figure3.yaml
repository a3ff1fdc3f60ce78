# @package _global_
defaults: [extreme_er, _self_]
title: Figure 3, the extreme setting
methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies]
paper_items: [figure3]
