"""Step 5 of GLIDE+: how sure each edge is, and whether its direction is determined. `rules.py` decides."""
