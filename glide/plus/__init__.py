"""GLIDE+, this project's extension of the paper. Start at `steps.py`."""
