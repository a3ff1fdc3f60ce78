"""A user's function or program: running it apart from all else, and knowing which code made its results."""
