"""The search of GLIDE+ over causal orders, for any score.

It reads from the top. `rounds` tells the `dag` to climb, and leaves its local optima by `joint_parents`, `regrowing`
and kicks. A climb is made of `sweeps`, which make the `moves` of nodes, each of which changes their `parents`.
"""
