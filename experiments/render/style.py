"""The look of all figures, and a colour and a marker for each method."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

Style = dict[str, Any]

SMALLEST_TEXT = 7  # points
RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": SMALLEST_TEXT,
    "axes.titlesize": 7.5,
    "axes.titleweight": "bold",
    "axes.titlepad": 4,
    "axes.labelpad": 2,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "0.92",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.8,
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("size", 2.5), ("width", 0.6), ("pad", 2))},
    "text.parse_math": False,  # a label may hold dollar signs
    "pdf.fonttype": 42,
}

# Okabe-Ito and Paul Tol's colours suit the colour-blind; the markers and dashes tell methods apart in grey.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
_INDIGO, _WINE, _OLIVE, _BLACK, _GREY = "#332288", "#882255", "#999933", "#000000", "#8C8C8C"
_COLOURS = (GREEN, ORANGE, _WINE, _INDIGO, PINK, _OLIVE, _BLACK, SKY, RED, BLUE, _GREY)
_MARKERS = "s^vDPX<>p*oh+x12_"
# The look that a method keeps from figure to figure, unless another in the same figure has taken it. A variant, such
# as `notears_capped`, asks for that of the longest name here with which its own begins.
_PREFERRED = {
    "glide": (BLUE, "o", "-"),
    "glide_oracle": (SKY, "s", "-"),
    "glide_literal": (_OLIVE, "<", "--"),
    "glide_plus": (RED, "*", "-"),
    "pc": (GREEN, "D", ":"),
    "fci": (_BLACK, ">", ":"),
    "gies": (ORANGE, "^", "-."),
    "notears": (_WINE, "v", "--"),
    "notears_mlp": (PINK, "P", "--"),
    "score": (_INDIGO, "X", ":"),
    "das": (GREEN, "D", "-."),
    "varsort": (_OLIVE, "<", "-."),
    "r2sort": (_BLACK, ">", ":"),
    "flop": (_BLACK, "X", ":"),
    "xges": (_INDIGO, "p", "-"),
    "boss": (PINK, "P", "--"),
    "grasp": (_WINE, "v", "--"),
    "empty": (_GREY, "_", "-"),
}
_DASHES = ("--", ":", "-.")
_HOLLOW = "sD<>p"


def styles_for(variants: Iterable[tuple[str, str]]) -> dict[str, Style]:
    """Plot arguments for each (method, label) of one figure. No two share a colour or a marker."""
    methods = {label: method for method, label in variants}
    colours: dict[str, str] = {}
    markers: dict[str, Any] = {}
    # The plain forms choose before their variants, and all of those before the methods without a preference.
    for label in sorted(methods, key=lambda label: methods[label] not in _PREFERRED):
        if preferred := _preferred(methods[label]):
            for taken, wanted in ((colours, preferred[0]), (markers, preferred[1])):
                if wanted not in taken.values():
                    taken[label] = wanted
    spare_colours = (colour for colour in _all_colours() if colour not in colours.values())
    spare_markers = (marker for marker in _all_markers() if marker not in markers.values())
    styles = {}
    for number, (label, method) in enumerate(methods.items()):
        colour = colours.setdefault(label, colours.get(label) or next(spare_colours))
        marker = markers.setdefault(label, markers.get(label) or next(spare_markers))
        styles[label] = {
            "color": colour,
            "marker": marker,
            "linestyle": _PREFERRED[method][2] if method in _PREFERRED else _DASHES[number % len(_DASHES)],
            "markerfacecolor": "white" if marker in tuple(_HOLLOW) else colour,
            "markersize": {"*": 6.5, "_": 6, "D": 3.3, "s": 3.6}.get(marker, 4.2),
        }
    return styles


def _preferred(method: str) -> tuple[str, str, str] | None:
    names = [name for name in _PREFERRED if f"{method}_".startswith(f"{name}_")]
    return _PREFERRED[max(names, key=len)] if names else None


def _all_colours() -> Iterator[str]:
    from matplotlib.colors import hsv_to_rgb, to_hex

    yield from _COLOURS
    yield from (to_hex(tuple(hsv_to_rgb((0.618 * turn % 1, 0.8, 0.6)))) for turn in count())


def _all_markers() -> Iterator[Any]:
    yield from _MARKERS
    yield from ((points, 2, 0) for points in count(5))  # asterisks
