"""Readers of users' files: tables, graphs and background knowledge."""
