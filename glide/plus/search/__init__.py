"""The search over causal orders for any score, in which each node has a short list of candidate parents.

It reads from the top. The `dag` climbs, and `rounds` lists the ways out of a local optimum, each of which has a
file. A climb is made of `sweeps`, which make the `moves` of nodes, each of which changes their `parents`.
"""
