"""What a journal asks of a figure, and of a page of LaTeX."""

import re
import subprocess
from itertools import combinations

from matplotlib.colors import to_hex
from matplotlib.text import Text


def _texts_drawn(figure):
    """Ticks outside their axis exist, and are not drawn."""
    drawn, draw = [], Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text():
            drawn.append((text, Text.get_window_extent(text, renderer)))
        draw(text, renderer)

    Text.draw = noting
    try:
        figure.draw_without_rendering()
    finally:
        Text.draw = draw
    return drawn


def faults_of(figure, width):
    faults, (inches, height), texts = [], figure.get_size_inches(), _texts_drawn(figure)
    if inches != width.inches or height > 7.2:
        faults.append(f"it is {inches} by {height} inches")
    page = figure.bbox.padded(1)
    for text, box in texts:
        if text.get_size() < 7 or "…" in text.get_text() or not (page.contains(*box.min) and page.contains(*box.max)):
            faults.append(f"{text.get_text()!r} is small or cut")
    faults += [
        f"{first.get_text()!r} runs into {second.get_text()!r}"
        for (first, box), (second, other) in combinations(texts, 2)
        if box.padded(-1.5).overlaps(other.padded(-1.5))
    ]
    for panel in (panel for panel in figure.axes if panel.has_data() and panel.axison):
        (low, high), data = sorted(panel.get_ylim()), panel.dataLim
        if data.y0 < low - 1e-9 or data.y1 > high + 1e-9:
            faults.append(f"the panel {panel.get_ylabel()!r} cuts off data")
    return faults + _faults_of_methods(figure)


def _faults_of_methods(figure):
    lines = [line for panel in figure.axes for line in panel.lines if not line.get_label().startswith("_")]
    looks = {
        line.get_label(): (to_hex(line.get_color()), line.get_marker()) for line in lines if line.get_marker() != "x"
    }
    entries = ["".join(text.get_text().split()) for legend in figure.legends for text in legend.get_texts()]
    faults = [
        f"{label!r} is not in the legend"
        for label in looks
        if not any(entry.startswith("".join(label.split())) for entry in entries)
    ]
    if any(len(set(own)) < len(looks) for own in zip(*looks.values(), strict=True)):
        faults.append(f"methods share a colour or a marker: {looks}")
    return faults


def faults_in_latex(file):
    """Compiles it, and returns the lines of the log on errors and on what does not fit."""
    command = ["pdflatex", "-halt-on-error", file.name]
    done = subprocess.run(command, cwd=file.parent, capture_output=True, stdin=subprocess.DEVNULL, errors="replace")
    faults = re.findall(r"(?m)^.*(?:Overfull|too large|multiply.defined).*", done.stdout)
    return faults + [done.stdout[-1000:]] * bool(done.returncode)
