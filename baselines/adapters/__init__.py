"""What several baselines share in calling a library or checking their parameters."""
