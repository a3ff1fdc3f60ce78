# @package _global_
defaults: [extreme_er, _self_]
title: Figure 3, the extreme setting
methods: [glide_oracle, glide, notears, notears_mlp, das_published, score_published, gies]
paper_items: [figure3]
