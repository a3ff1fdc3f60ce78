"""Tables with their true graphs: offline, seeded and vectorised."""
