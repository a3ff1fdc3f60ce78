"""Step 4 of GLIDE+: the search over causal orders, for any score.

It reads from the top. `rounds` tells the `dag` to climb, and lists the ways out of a local optimum, each of which has a
file. A climb is made of `sweeps`, which make the `moves` of nodes, each of which changes their `parents`.
"""
