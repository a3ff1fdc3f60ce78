"""Breaks text into lines by its printed width, which `textwrap` cannot measure."""

import re
from collections.abc import Callable

# A footnote's mark stays with the word that follows it.
_WORD = re.compile(r"(?:[†‡§¶] )?\S+")


def wrap(text: str, room: float, width_of: Callable[[str], float]) -> list[str]:
    """Nothing is cut: a word that is too long for a line is broken."""
    lines = [""]
    for word in _WORD.findall(text):
        if width_of(joined := f"{lines[-1]} {word}".lstrip()) <= room:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:
            if lines[-1] and width_of(lines[-1] + letter) > room:
                lines.append("")
            lines[-1] += letter
    return lines
