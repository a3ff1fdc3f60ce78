# @package _global_
defaults: [priors, _self_]
title: Figure 14, priors before and after K-means
paper_items: [figure14]
