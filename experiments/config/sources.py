"""The files that a user's method is made of."""

import ast
import hashlib
from contextlib import suppress
from pathlib import Path


def local_sources(file: Path) -> list[Path]:
    """The file first, and then those in its folder or below that it imports, directly or not."""
    found = [file]
    for source in found:
        for path in _imported(source, file.parent):
            if path.is_file() and path not in found:
                found.append(path)
    return found


def _imported(source: Path, root: Path) -> list[Path]:
    """Every place where one of its imports could be."""
    modules = []
    with suppress(SyntaxError, ValueError):  # such as a compiled module
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import):
                modules += [root.joinpath(*alias.name.split(".")) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = source.joinpath(*[".."] * node.level).resolve() if node.level else root
                package = base.joinpath(*(node.module or "").split("."))
                modules += [package, *(package / alias.name for alias in node.names)]
    return [path for module in modules for path in (module.parent / f"{module.name}.py", module / "__init__.py")]


def digest_of(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""
