"""Figures 2, 3, 6, 7 and 8: the paper's three metrics against the size of the graph."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.published import logged
from experiments.analysis.series import of_series
from experiments.config.paper_items import Part, Setting
from experiments.exhibits.metric_sheet import MetricSheet
from experiments.exhibits.notes import count_range, mark_notes
from experiments.exhibits.points import Measure, draw_methods, name_methods
from experiments.exhibits.series_axes import label_x
from experiments.paper.selection import Selection
from experiments.render.canvas import say_if_empty
from experiments.render.style import Style, styles_for
from experiments.render.widths import PAGE, Width

_MEASURES = (Measure.of("shd"), Measure.of("spurious_rate"), Measure("seconds", "Runtime (min)", 1 / 60))
_Y_AXIS_WIDTH = 0.5  # inches
_OF_THE_AUTHORS: Style = {"linewidth": 2.6, "alpha": 0.25, "solid_capstyle": "butt", "zorder": 1}


def parts_side_by_side(selection: Selection, width: Width) -> Figure:
    """A row for each metric, and a column for each part. Further pairs of parts go below."""
    parts = selection.item.parts
    pairs = [parts[first : first + 2] for first in range(0, len(parts), 2)]
    height = 1.6 if width == PAGE else 1.3 if len(pairs) == 1 else 0.9
    sheet, styles = MetricSheet(width, [height] * len(_MEASURES) * len(pairs), 2), _styles(selection)
    rows = iter(sheet.rows)
    for pair in pairs:
        for measure, panels in zip(_MEASURES, rows, strict=False):
            for part, panel in zip(pair, panels, strict=True):
                _draw(sheet, panel, selection, part, measure, styles)
                if measure is _MEASURES[0]:
                    panel.set_title(part.title if width == PAGE else part.title.rpartition(" (")[0] or part.title)
                if measure is not _MEASURES[-1]:
                    panel.set_xlabel("")
                    panel.tick_params(labelbottom=height > 1)
                if part is pair[1] and width != PAGE:
                    panel.set_ylabel("")
                elif height < 1:
                    panel.set_ylabel(measure.title.replace("Spurious rate", "Spurious"))
    return _finish(sheet, selection, styles)


def parts_in_rows(selection: Selection, width: Width) -> Figure:
    """A row for each part, and a column for each metric. A column of a page has no room for three panels."""
    if width != PAGE:
        return parts_side_by_side(selection, width)
    parts, styles = selection.item.parts, _styles(selection)
    sheet = MetricSheet(width, [1.75 if len(parts) == 2 else 1.4] * len(parts), len(_MEASURES))
    for part, panels in zip(parts, sheet.rows, strict=True):
        sheet.title_row(panels[0], part.title)
        for measure, panel in zip(_MEASURES, panels, strict=True):
            _draw(sheet, panel, selection, part, measure, styles)
    return _finish(sheet, selection, styles)


def _styles(selection: Selection) -> dict[str, Style]:
    """A method looks the same whichever of its forms is shown."""
    slots = dict.fromkeys(slot for part in selection.item.parts for slot in selection.methods(part))
    return styles_for((slot, selection.label(slot)) for slot in slots)


def _draw(
    sheet: MetricSheet, panel: Axes, selection: Selection, part: Part, measure: Measure, styles: dict[str, Style]
) -> None:
    if (series := selection.series.get(part)) is None:
        say_if_empty(panel, "Not run")
        panel.set(xticks=[], ylabel=measure.title)
        return
    rows = of_series(selection.summary, series)
    _draw_authors_values(sheet, panel, selection, part, measure, styles)
    draw_methods(sheet, panel, rows[rows["slot"].isin(selection.methods(part))], measure, styles)
    label_x(panel, series, sheet.width.inches / len(sheet.rows[0]) - _Y_AXIS_WIDTH)


def _draw_authors_values(
    sheet: MetricSheet, panel: Axes, selection: Selection, part: Part, measure: Measure, styles: dict[str, Style]
) -> None:
    """A pale band in the colour of each method that their logs have."""
    for slot in selection.methods(part):
        found = (
            (case, logged(case, Setting.PUBLISHED.form_of(slot), measure.metric))
            for case in selection.series[part].cases
        )
        if points := [(getattr(case, part.axis), measure.factor * value) for case, value in found if value is not None]:
            panel.plot(*zip(*points, strict=True), color=styles[selection.label(slot)]["color"], **_OF_THE_AUTHORS)
            sheet.legend["the authors' logs"] = _OF_THE_AUTHORS | {"color": "0.3"}


def _finish(sheet: MetricSheet, selection: Selection, styles: dict[str, Style]) -> Figure:
    name_methods(sheet, selection.summary, styles)
    if "the authors' logs" in sheet.legend:
        sheet.notes.append("A pale band has the authors' logged means for the method of its colour, as they ran it.")
    if (seeds := count_range(selection.summary["seeds"])) == "1":
        sheet.notes.append("Each point rests on one seed, since some method has no more.")
    else:
        sheet.notes.append(f"Each point is the mean of {seeds} seeds.")
    sheet.notes += [*mark_notes(sheet.legend), *selection.departures, *selection.missing]
    return sheet.finish()
