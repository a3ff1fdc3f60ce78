"""The mathematics of the four baselines written here, in torch. Every tensor lives on its input's device."""
