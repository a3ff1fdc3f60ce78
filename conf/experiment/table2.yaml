# @package _global_
defaults: [bnlearn, _self_]
title: Table 2, the seven networks
methods: [gies_strong, gies, pc, glide_oracle, glide]
paper_items: [table2]
