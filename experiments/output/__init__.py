"""How a command writes: notes on the terminal, and files that replace nothing of the user's."""
