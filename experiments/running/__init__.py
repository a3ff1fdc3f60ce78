"""Carrying out a plan: worker processes, limits, resume and SLURM."""
