# @package _global_
defaults: [categorical_er, _self_]
title: Figure 6, categorical data
methods: [glide_oracle, glide, pc, gies_strong, gies]
paper_items: [figure6]
