"""The harness: plan, run, store, score and report."""
