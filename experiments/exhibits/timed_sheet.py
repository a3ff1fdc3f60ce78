"""A figure that shows times or memory, and says on what hardware they were measured."""

from functools import cached_property

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.timing import usual_hardware
from experiments.render.canvas import Sheet
from experiments.render.style import Style

_RING: Style = {"marker": "o", "markersize": 8, "mfc": "none", "mew": 0.5, "color": "0.35", "linestyle": "none"}


class TimedSheet(Sheet):
    @cached_property
    def timed_points(self) -> list[tuple[Axes, float, float, str]]:
        """Each with its panel and the hardware of its fits."""
        return []

    def finish(self, heading: str = "") -> Figure:
        self._mark_hardware()
        return super().finish(heading)

    def _mark_hardware(self) -> None:
        """Says on what the times were measured, and rings those that were not on the figure's commonest hardware."""
        usual = usual_hardware(hardware for *_, hardware in self.timed_points)
        others = [point for point in self.timed_points if point[3] != usual]
        for panel, x, y, _ in others:
            panel.plot(x, y, clip_on=False, **self.legend.setdefault("timed on other hardware", _RING))
        ringed = " or ".join(sorted({hardware for *_, hardware in others}))
        if usual:
            self.notes.append(f"Timed on {usual}" + (f"; ringed points on {ringed}" if others else "") + ".")
