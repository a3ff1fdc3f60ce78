"""One validated `Table`, which the estimators, `discover` and the harness share. `gate.py` makes it."""
