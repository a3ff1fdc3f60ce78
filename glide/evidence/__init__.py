"""How sure GLIDE+ is of each edge and its direction, and whether the graph as a whole fits the data."""
