# @package _global_
defaults: [normal_er, _self_]
title: Scale-free graphs, normal setting
paper_items: [figure8]
grid:
  dataset: [scale_free]
main_methods: [glide_oracle, glide, notears, notears_mlp, das_published, score_published, gies]
