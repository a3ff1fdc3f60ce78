"""The scores of GLIDE+. docs/architecture.md shows how to add one."""

# For each value of `score_type`, the module whose `build` makes that score. It is imported when a fit needs it.
SCORES = {
    "linear": "glide.scores.mixed",  # which takes the quicker way of `linear` where it can
    "nonlinear": "glide.scores.nonlinear",
    "categorical": "glide.scores.categorical",
    "mixed": "glide.scores.mixed",
}
