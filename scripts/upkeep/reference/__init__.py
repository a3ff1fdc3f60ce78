"""The reference results: what makes them, and what is written from them."""
