"""Pictures of graphs: `placement` lays one out in layers, and `picture` draws it."""
