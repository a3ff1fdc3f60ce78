# @package _global_
title: Priors for a source with three values
study: priors
seeds: 1
grid:
  dataset: [survey]
  mechanism: [original]
