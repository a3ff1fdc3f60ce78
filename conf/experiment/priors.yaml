# @package _global_
title: Priors for a source with three values
paper_items: [figure13, figure14]
study: priors
seeds: 1
grid:
  dataset: [survey]
  mechanism: [original]
