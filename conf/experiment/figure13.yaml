# @package _global_
defaults: [priors, _self_]
title: Figure 13, how priors are made
paper_items: [figure13]
