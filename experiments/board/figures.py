"""Accuracy against time, with each method's name beside its point."""

from adjustText import adjust_text
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.board.standings import Standing
from experiments.exhibits.notes import mark_notes
from experiments.render.axes import plain_log_ticks
from experiments.render.canvas import Sheet, wrapped
from experiments.render.style import BLUE, RED
from experiments.render.widths import Width

_LOOKS = {"newcomer": (RED, "D"), "rival": (BLUE, "o"), "variant": (BLUE, "."), "floor": ("0.5", "s")}


def time_figure(standing: Standing, width: Width, heading: str) -> Figure:
    ranks, seconds = standing.ranking.standings["mean_rank"], standing.seconds
    points = {label: (seconds[label], rank) for label, rank in ranks.items() if seconds[label] > 0}
    sheet = Sheet(width, [max(2.4, 0.15 * len(points) + 0.5)], 1)
    panel, front = sheet.panels[0], list[tuple[float, float]]()
    for point in sorted(points.values()):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    look = sheet.legend.setdefault("the best rank for the time", {"color": "0.75", "lw": 0.8})
    panel.step(*zip(*front, strict=True), where="post", **look)
    for label, point in points.items():
        colour, marker = _LOOKS[role := standing.roles[label]]
        panel.plot(*point, **sheet.legend.setdefault(role, {"color": colour, "marker": marker, "linestyle": "none"}))
    panel.set(xscale="log", xlabel="Seconds for a fit (geometric mean)", ylabel="Mean rank")
    panel.margins(x=0.12, y=0.05)
    panel.invert_yaxis()
    plain_log_ticks(panel.xaxis, few=width.panels < 3)
    sheet.notes += mark_notes(points)
    figure = sheet.finish(heading)
    _write_names(panel, {wrapped(label, width.inches / 3): point for label, point in points.items()})
    return figure


def _write_names(panel: Axes, points: dict[str, tuple[float, float]]) -> None:
    """One that had to move far from its point gets a line to it."""
    texts = [panel.text(*point, name, ha="center", va="center") for name, point in points.items()]
    adjust_text(
        texts,
        *zip(*points.values(), strict=True),
        ax=panel,
        expand=(1.2, 1.35),
        iter_lim=200,  # a limit of time would make the figure depend on the machine
        min_arrow_len=12,
        arrowprops={"arrowstyle": "-", "lw": 0.4},
    )
