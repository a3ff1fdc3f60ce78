"""The digest of a user's file. That of code leaves out its comments."""

import ast
import hashlib
from functools import lru_cache
from pathlib import Path

# By a file's suffix, the one by which pygments knows its language.
_LANGUAGES = {".r": ".R", **{suffix: suffix for suffix in (".py", ".jl", ".sh", ".java", ".js", ".rb")}}
_OTHER_CODE = (".so", ".dylib", ".pyc", ".pyx", ".m", ".c", ".cpp", ".h", ".jar")
_MOST_BYTES_OF_CODE = 1e6


def is_code(path: Path) -> bool:
    """Any other file may hold data, which is never copied unasked."""
    return path.suffix.lower() in (*_LANGUAGES, *_OTHER_CODE)


def digest_of(path: Path) -> str:
    """Empty if the file cannot be read."""
    try:
        status = path.stat()
        if status.st_size > _MOST_BYTES_OF_CODE:
            return _digest_of_large_file(path, status.st_size, status.st_ctime_ns)
        return hashlib.sha256(_code_of(path.name, path.read_bytes())).hexdigest()
    except OSError:
        return ""


@lru_cache(maxsize=64)
def _digest_of_large_file(path: Path, *cache_key: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@lru_cache(maxsize=1024)
def _code_of(name: str, content: bytes) -> bytes:
    """Without comments, docstrings, blank lines and trailing spaces. A file in no known language stays as it is."""
    from pygments.lexers import get_lexer_for_filename
    from pygments.token import Comment, String

    if Path(name).suffix.lower() not in _LANGUAGES:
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
            parts.append(("\n" if token.endswith("\n") else "") if is_remark else token)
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
