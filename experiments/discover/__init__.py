"""A causal graph from the user's own table."""
