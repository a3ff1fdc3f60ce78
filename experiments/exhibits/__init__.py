"""The tables and panels that several views show. Each takes numbers from `analysis` and calls `render`."""
