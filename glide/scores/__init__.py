"""The scores of GLIDE+: `gaussian`, `flexible` and `counts`. docs/extending.md shows how to add one."""

# For each value of `score_type`, the module whose `build` makes that score. It is imported when a fit needs it.
SCORES = {
    "linear": "glide.scores.gaussian",
    "nonlinear": "glide.plus.scoring.flexible_setup",
    "categorical": "glide.scores.counts",
    "mixed": "glide.scores.gaussian",
}
