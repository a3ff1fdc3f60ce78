"""One colour and marker for each method, in every figure."""

import zlib
from collections.abc import Iterable
from typing import Any

RC: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
    "text.parse_math": False,  # a label may hold dollar signs
    "pdf.fonttype": 42,
}

# Okabe-Ito and Paul Tol's colours suit the colour-blind; marker, fill and dashes tell methods apart in grey.
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
_INDIGO, _WINE, _OLIVE, _TEAL = "#332288", "#882255", "#999933", "#44AA99"
_STYLES = {
    "glide": (BLUE, "o", "-", True),
    "glide_sites": (BLUE, "h", "--", False),
    "glide_oracle": (SKY, "o", ":", False),
    "glide_literal": (SKY, "h", "--", True),
    "glide_plus": (RED, "*", "-", True),
    "glide_plus_sites": (RED, "*", "--", False),
    "glide_summaries": (BLUE, "s", ":", False),
    "glide_plus_summaries": (RED, "d", ":", False),
    "glide_plus_targets": (RED, "P", "-.", True),
    "gies_targets": (ORANGE, "v", "-", True),
    "cdnod": (_TEAL, "X", "--", True),
    "pc": (GREEN, "s", ":", False),
    "pc_strong": (GREEN, "s", "--", True),
    "fci": (_TEAL, "d", ":", False),
    "fci_capped": (_TEAL, "d", "--", False),
    "fci_strong": (_TEAL, "v", "--", False),
    "pcmci_plus": (_TEAL, "s", "-", False),
    "var_lingam": (_OLIVE, "v", "-", False),
    "gfci": (_OLIVE, "h", "--", False),
    "glide_plus_hidden": (RED, "X", "--", False),
    "cam": (_TEAL, "o", "-", False),
    "grasp": (PINK, ">", "--", True),
    "miic": (_WINE, "<", "-.", False),
    "random": ("0.55", "|", ":", True),
    "gies": (ORANGE, "^", ":", False),
    "gies_strong": (ORANGE, "^", "--", True),
    "flop": ("black", "D", ":", False),
    "flop_strong": ("black", "D", "-.", True),
    "xges": (_INDIGO, "p", "-", True),
    "boss": (PINK, "P", "--", False),
    "flop_ranks": ("black", "8", "--", False),
    "xges_ranks": (_INDIGO, "p", ":", False),
    "boss_ranks": (PINK, "2", ":", True),
    "pc_ranks": (GREEN, "4", "-.", True),
    "dagma": (_WINE, "d", "--", True),
    "lingam": (_OLIVE, "X", "-.", True),
    "notears": (_WINE, "v", "--", True),
    "notears_mlp": (PINK, "v", ":", False),
    "notears_capped": (_WINE, "1", "--", True),
    "notears_mlp_capped": (PINK, "H", ":", True),
    "score": (_INDIGO, "P", "--", True),
    "das": (_INDIGO, "X", ":", False),
    "varsort": (_OLIVE, "<", "-.", True),
    "r2sort": (_OLIVE, ">", ":", False),
    "empty": ("0.55", "_", "-", True),
}
_SPARE_COLOURS = (_INDIGO, GREEN, ORANGE, _WINE, _TEAL, PINK, _OLIVE)
_SPARE_MARKERS = ("p", "d", "1", "+", "4", "8", "2", "H", "3")


def styles_for(variants: Iterable[tuple[str, str]]) -> dict[str, dict[str, Any]]:
    """Plot arguments for each (method, label). Other methods and second variants get a spare look by their label."""
    styles, used = {}, set()
    for method, label in dict.fromkeys(variants):
        style, turn = _STYLES.get(method), zlib.crc32(label.encode())
        for attempt in range(turn, turn + len(_SPARE_COLOURS) * len(_SPARE_MARKERS)):
            if style is not None and style[1::2] not in used:
                break
            colour, marker = (spare[attempt % len(spare)] for spare in (_SPARE_COLOURS, _SPARE_MARKERS))
            style = (colour, marker, "-.", attempt % 2 == 0 or marker in "1+423")
        colour, marker, dashes, filled = style or _STYLES["empty"]
        used.add((marker, filled))
        styles[label] = {
            "color": colour,
            "marker": marker,
            "linestyle": dashes,
            "markerfacecolor": colour if filled else "white",
            "markersize": 9 if marker in "*_1" else 5,
            "linewidth": 1.3,
        }
    return styles
