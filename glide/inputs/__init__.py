"""From what users have to what the algorithms need."""
