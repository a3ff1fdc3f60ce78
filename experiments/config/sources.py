"""The files that a user's method is made of."""

import ast
import hashlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

# By a file's suffix, the one by which pygments knows its language.
_LANGUAGES = {".r": ".R", **{suffix: suffix for suffix in (".py", ".jl", ".sh", ".java", ".js", ".rb")}}
_MOST_BYTES_OF_CODE = 1e6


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
    """Of its code, so that an edit to a comment does not change it. Empty if the file cannot be read."""
    try:
        content = path.read_bytes()
    except OSError:
        return ""
    return hashlib.sha256(_code_of(path.name, content)).hexdigest()


@lru_cache(maxsize=64)
def _code_of(name: str, content: bytes) -> bytes:
    """Without comments, docstrings, blank lines and trailing spaces. A file in no known language stays as it is."""
    from pygments.lexers import get_lexer_for_filename
    from pygments.token import Comment, String

    if len(content) > _MOST_BYTES_OF_CODE or Path(name).suffix.lower() not in _LANGUAGES:
        return content
    try:
        text = content.decode().replace("\r\n", "\n")
        text = _without_docstrings(text) if name.endswith(".py") else text
    except (ValueError, SyntaxError):
        return content
    parts = []
    for kind, token in get_lexer_for_filename(f"code{_LANGUAGES[Path(name).suffix.lower()]}").get_tokens(text):
        if kind in String:  # in which spaces and line breaks count
            parts.append(token.encode("unicode_escape").decode().replace(" ", r"\x20"))
        else:
            is_remark = kind in (Comment, Comment.Single, Comment.Multiline)
            parts.append("\n" * token.endswith("\n") if is_remark else token)
    return "\n".join(filter(None, map(str.rstrip, "".join(parts).split("\n")))).encode()


def _without_docstrings(source: str) -> str:
    """Those that have their lines to themselves."""
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source)):
        has_body = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
        if has_body and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            first = node.body[0]  # type: ignore[attr-defined]
            before, after = lines[first.lineno - 1].encode()[: first.col_offset], lines[first.end_lineno - 1].encode()
            if not before.strip() and not after[first.end_col_offset :].partition(b"#")[0].strip():
                lines[first.lineno - 1 : first.end_lineno] = [""] * (first.end_lineno - first.lineno + 1)
    return "\n".join(lines)
