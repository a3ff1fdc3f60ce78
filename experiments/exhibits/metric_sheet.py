"""A figure of metrics. Each has one kind of scale, and times say on what hardware they were measured."""

from collections import defaultdict
from functools import cached_property

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.timing import usual_hardware
from experiments.config.vocabulary import METRICS
from experiments.render.axes import scale_alike
from experiments.render.canvas import Sheet
from experiments.render.style import Style

_RING: Style = {"marker": "o", "markersize": 8, "mfc": "none", "mew": 0.5, "color": "0.35", "linestyle": "none"}


class MetricSheet(Sheet):
    @cached_property
    def timed_points(self) -> list[tuple[Axes, float, float, str]]:
        """Each with its panel and the hardware of its fits."""
        return []

    @cached_property
    def measured(self) -> dict[str, list[tuple[Axes, bool]]]:
        """The panels of each metric, and whether each needs a logarithmic scale."""
        return defaultdict(list)

    def finish(self, heading: str = "") -> Figure:
        for metric, panels in self.measured.items():
            is_logarithmic = any(needs for _, needs in panels)
            about = METRICS[metric]
            scale_alike([panel for panel, _ in panels], is_logarithmic, 0 if about.is_cost else 10, about.is_count)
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
