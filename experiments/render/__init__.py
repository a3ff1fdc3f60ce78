"""Figures, tables and pages as files. It knows no experiment."""
