"""Our estimators, behind the protocol of the baselines."""
