# @package _global_
defaults: [normal_er, _self_]
title: Figure 2, the normal setting
methods: [glide_oracle, glide, notears, notears_published, notears_mlp,
          das, das_published, score, score_published, gies_strong, gies, fci]
paper_items: [figure2]
