"""Accuracy against time, with each method's name beside its point."""

from itertools import product

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from experiments.board.standings import Board, Standing
from experiments.report.canvas import LINE_HEIGHT, Sheet, plain_log_ticks, text_width, wrapped
from experiments.report.style import BLUE, RED
from experiments.report.tables import mark_notes
from experiments.widths import Width

_LOOKS = {"newcomer": (RED, "D"), "rival": (BLUE, "o"), "floor": ("0.5", "s")}
_GAP = 0.05  # inches between a point and its name


def time_figure(board: Board, standing: Standing, width: Width, heading: str) -> Figure:
    ranks, seconds = standing.ranking.standings["mean_rank"], standing.seconds
    points = {label: (seconds[label], rank) for label, rank in ranks.items() if seconds[label] > 0}
    sheet = Sheet(width, [max(2.4, 0.15 * len(points) + 0.5)], 1)
    panel, front = sheet.panels[0], list[tuple[float, float]]()
    for point in sorted(points.values()):
        front += [point] * (not front or point[1] < front[-1][1])
    look = sheet.legend.setdefault("the best rank for the time", {"color": "0.75", "lw": 0.8})
    panel.step(*zip(*front, strict=True), where="post", **look)
    for label, point in points.items():
        colour, marker = _LOOKS[role := board.role_of(label)]
        panel.plot(*point, **sheet.legend.setdefault(role, {"color": colour, "marker": marker, "linestyle": "none"}))
    panel.set(xscale="log", xlabel="Seconds for a fit (geometric mean)", ylabel="Mean rank")
    panel.margins(x=0.12, y=0.05)
    panel.invert_yaxis()
    plain_log_ticks(panel.xaxis, few=width.panels < 3)
    sheet.notes += mark_notes(points)
    figure = sheet.finish(heading)
    _write_names(panel, {wrapped(label, width.inches / 3): point for label, point in points.items()}, figure.dpi)
    return figure


def _write_names(panel: Axes, points: dict[str, tuple[float, float]], dpi: float) -> None:
    """Each goes to the nearest place that is inside the panel and covers least. One that had to move gets a line."""
    centres = {text: panel.transData.transform(point) / dpi for text, point in points.items()}
    taken = [Bbox.from_bounds(x - 0.03, y - 0.03, 0.06, 0.06) for x, y in centres.values()]
    inside = Bbox(panel.bbox.get_points() / dpi)
    for text, (x, y) in centres.items():
        wide, high = text_width(text), LINE_HEIGHT * (text.count("\n") + 0.85)
        boxes = [
            Bbox.from_bounds(x + _GAP if is_right else x - _GAP - wide, y + lift * 0.055 - high / 2, wide, high)
            for lift, is_right in product(sorted(range(-8, 9), key=abs), (True, False))
        ]
        box = min(
            boxes,
            key=lambda box: (not inside.contains(*box.min) or not inside.contains(*box.max), box.count_overlaps(taken)),
        )
        taken.append(box)
        is_right, lift = box.x0 > x, box.y0 + high / 2 - y
        panel.annotate(
            text,
            points[text],
            (72 * (_GAP if is_right else -_GAP), 72 * lift),
            textcoords="offset points",
            ha="left" if is_right else "right",
            va="center",
            arrowprops={"arrowstyle": "-", "lw": 0.4, "shrinkA": 0, "relpos": (not is_right, 0.5)}
            if abs(lift) > 0.1
            else None,
        )
