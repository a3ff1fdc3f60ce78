"""The regressions of the flexible score, on sigmoid basis functions."""
