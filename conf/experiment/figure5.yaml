# @package _global_
title: Figure 5, the search for plausible parents on a small graph
paper_items: [figure5]
