"""A hook of MkDocs. The manual links to pages outside docs/, so the site has the layout of the repository."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

_OUTSIDE_DOCS = (
    "*.md",
    "CITATION.cff",
    "datagen/measured/README.md",
    "results/published/README.md",
    "results/reference/*.md",
    "results/reference/*.png",
)


def on_files(files: Files, config: Any) -> Files:
    root = Path(config.docs_dir).parent
    of_theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = [path.relative_to(root) for pattern in ("docs/**/*.*", *_OUTSIDE_DOCS) for path in root.glob(pattern)]
    pages = [File(path.as_posix(), str(root), config.site_dir, config.use_directory_urls) for path in sorted(paths)]
    return Files([*of_theme, *pages])
