"""Hydra's config groups: `experiment`, `method`, `budget` and `launcher`."""

from pathlib import Path

FOLDER = Path(__file__).parent


def shipped_results(name: str) -> Path:
    """The folder `results/<name>` of a checkout, which a wheel holds inside this package."""
    return FOLDER / name if (FOLDER / name).is_dir() else FOLDER.parent / "results" / name
