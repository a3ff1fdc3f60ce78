"""Runs as SLURM job arrays. Each task does its runs under the same supervisor as a local sweep."""
