"""Fonts that have the letters of the user's names, or else numbers in place of the names."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL_FONT = "DejaVu Sans"  # comes with matplotlib
_LINE_LETTERS, _LONGEST_WORD, _MOST_LINES = 18, 40, 4


class Lettering(NamedTuple):
    fonts: list[str]  # each is used for the letters that those before it lack
    numbers: dict[str, str]  # of the names that no font can write

    @property
    def note(self) -> str:
        key = "; ".join(f"{number} = {name}" for name, number in self.numbers.items())
        return key and f"No installed font has the letters of some names, so the picture numbers them: {key}."


def choose_lettering(names: Sequence[str]) -> Lettering:
    fonts = [_USUAL_FONT]
    lacking = _lacking({letter for name in names for letter in name}, font_manager.findfont(_USUAL_FONT))
    # matplotlib's own list of fonts is made once, and misses those installed since.
    for path in sorted(font_manager.findSystemFonts(), key=_regular_first) if lacking else ():
        with suppress(OSError, RuntimeError, NotImplementedError):
            if (still_lacking := _lacking(lacking, path)) != lacking:
                font_manager.fontManager.addfont(path)
                fonts, lacking = [*fonts, FT2Font(path).family_name], still_lacking
        if not lacking:
            break
    unwritable = [name for name in names if lacking & set(name)]
    return Lettering(fonts, {name: f"#{number}" for number, name in enumerate(unwritable, start=1)})


def _regular_first(path: str) -> tuple[bool, str]:
    return any(style in path.casefold() for style in ("bold", "italic", "oblique", "light", "thin")), path


def _lacking(letters: set[str], path: str) -> set[str]:
    font = FT2Font(path)
    return {letter for letter in letters if not font.get_char_index(ord(letter)) and not letter.isspace()}


def width_of(text: str) -> float:
    """In Latin letters."""
    return sum(1.6 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def in_lines(name: str) -> list[str]:
    """Broken after spaces, hyphens and underscores, and never within a word. A very long name is cut short."""
    lines = [""]
    for word in re.split(r"(?<=[\s_/-])(?=\w)|(?<=[^\W\d]\.)(?=\w)", re.sub(r"\s", " ", name)):
        if lines[-1] and width_of((lines[-1] + word).rstrip()) > _LINE_LETTERS:
            lines.append("")
        lines[-1] += word
    shown = [line.rstrip() for line in lines[:_MOST_LINES]]
    if len(lines) > _MOST_LINES:
        shown[-1] += "…"
    return [line if len(line) <= _LONGEST_WORD else f"{line[: _LONGEST_WORD - 1]}…" for line in shown]
