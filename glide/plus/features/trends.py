"""Names the series that have a trend or a season. Either is a common cause of all that share it."""

import numpy as np

from glide.notes import naming
from glide.table.placing import PlacedTable

_FEWEST_STEPS, _MEMORY = 60, 3
_CLEAR_TREND = 4.5  # in standard errors, which is past what a random walk gives by chance
_LEVEL_OF_SEASON = 1e-3


def notes_on_trends(table: PlacedTable) -> list[str]:
    """From the longest run, and from what each series' own recent past leaves unexplained."""
    rows = table.places.with_past(_MEMORY)
    rows = rows[table.places.run[rows] == np.bincount(table.places.run).argmax()]
    if len(rows) < _FEWEST_STEPS:
        return []
    steps = table.places.step[rows] - table.places.step[rows[0]]
    trending, periods = [], {}
    for column in sorted(table.columns, key=lambda column: str(column.name)):
        if column.categorical or not (spread := column.values[rows].std()):
            continue
        values = (column.values - column.values[rows].mean()) / spread
        design = np.column_stack(
            [steps / steps[-1], np.ones(len(rows)), *(values[rows - lag - 1] for lag in range(_MEMORY))]
        )
        inverse = np.linalg.pinv(design.T @ design)
        weights = inverse @ (design.T @ values[rows])
        left = values[rows] - design @ weights
        if weights[0] ** 2 > _CLEAR_TREND**2 * left.var() * inverse[0, 0]:
            trending.append(column.name)
        if steps[-1] < 2 * len(rows) and (period := _period(np.bincount(steps, left), len(table.columns))):
            periods[column.name] = period
    advice = "What columns share in this way can make false edges. Take it out, or add a column for it."
    notes = [naming(f"There is a trend in {{}}. {advice}", trending)] if trending else []
    if periods:
        usual = np.median(list(periods.values()))
        notes.append(naming(f"There is a season of about {usual:.0f} steps in {{}}. {advice}", list(periods)))
    return list(notes)


def _period(left: np.ndarray, columns: int) -> float | None:
    """Of a peak of the spectrum that stands far above the frequencies beside it."""
    power = np.abs(np.fft.rfft(left)) ** 2
    peak = 3 + int(power[3:].argmax())  # a season comes at least three times
    beside = np.median(power[max(1, peak - 25) : peak + 26]) / np.log(2)
    return len(left) / peak if power[peak] > 1.5 * beside * np.log(len(power) * columns / _LEVEL_OF_SEASON) else None
