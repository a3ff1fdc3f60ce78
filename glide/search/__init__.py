"""GLIDE+, this project's extension: an order search over GLIDE's blankets."""
