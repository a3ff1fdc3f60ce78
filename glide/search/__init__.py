"""The search of GLIDE+ over causal orders, for any score.

It reads from the top: `rounds` calls `sweeps`, which makes the `moves` of nodes, each of which changes their `parents`.
"""
