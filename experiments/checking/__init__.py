"""A second look at stored runs: fitting them again, and their graphs."""
