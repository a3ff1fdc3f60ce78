"""The two widths at which figures and tables go into a paper."""

from typing import NamedTuple

from glide.errors import unknown


class Width(NamedTuple):
    inches: float
    panels: int  # that fit side by side

    @property
    def points(self) -> float:
        return 72.27 * self.inches


# Just within a column and the text of LaTeX's two-column article. Most journals' are a little wider.
COLUMN, PAGE = Width(3.15, 2), Width(6.45, 4)
WIDTHS = {"column": COLUMN, "page": PAGE}


def width_named(name: str) -> Width:
    if name not in WIDTHS:
        raise unknown("width", name, WIDTHS)
    return WIDTHS[name]
