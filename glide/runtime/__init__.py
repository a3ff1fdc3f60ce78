"""What the algorithms run on: compiling, threads, sets of nodes, memory, and checks of arguments."""
