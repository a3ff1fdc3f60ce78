"""The marginal likelihood of a table of conditional probabilities."""
