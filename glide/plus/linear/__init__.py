"""The search over causal orders for linear regressions, in which every earlier node is a candidate parent.

It reads from the top. `annealing` repeats the `insertions` of single nodes, each of which refits a few `regressions`.
"""
