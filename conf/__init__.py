"""Hydra's config groups: `experiment`, `method`, `budget` and `launcher`."""

from pathlib import Path

FOLDER = Path(__file__).parent
