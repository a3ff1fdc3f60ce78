# @package _global_
defaults: [normal_er, _self_]
title: Erdős-Rényi graphs, extreme setting
paper_items: [figure3]
grid:
  nodes: [500]
  edges: [600, 700, 800, 900, 1000]
