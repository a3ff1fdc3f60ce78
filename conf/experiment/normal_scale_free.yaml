# @package _global_
defaults: [normal_er, _self_]
title: Scale-free graphs, normal setting
grid:
  dataset: [scale_free]
