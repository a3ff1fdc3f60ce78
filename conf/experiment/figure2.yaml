# @package _global_
defaults: [normal_er, _self_]
title: Figure 2, the normal setting
methods: [glide_oracle, glide, notears, notears_mlp, das_published, score_published, gies, fci]
paper_items: [figure2]
