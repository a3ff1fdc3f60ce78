"""The processes that fit the runs, and the supervisor that holds them to their limits."""
