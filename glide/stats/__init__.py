"""Statistics of columns: bins, counts, moments, regressions and tests of independence."""
