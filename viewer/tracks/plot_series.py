"""A quantity against time, and what a plot asks of it, however many samples it has."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viewer.arrays import Array

_COARSE = 1 << 14  # Columns of the summary that stands in for a long series.
_SURVEYED = 4000  # Samples that stand for a stretch, where its usual values are judged.
_RARE = 0.01


@dataclass(frozen=True, eq=False)
class PlotSeries:
    """Angles are in radians. NaN breaks the line."""

    times: Array
    values: Array

    @classmethod
    def broken(cls, times: Array, values: Array, breaks: Array) -> "PlotSeries":
        """With no line to the samples that have these indices."""
        if not len(breaks):
            return cls(times, values)
        return cls(np.insert(times, breaks, times[breaks - 1]), np.insert(values, breaks, np.nan))

    def at(self, time: float, longest_step: float = np.inf) -> float:
        """NaN where there is no line. Across a longer step than this, the earlier value holds."""
        times, values = self.times, self.values
        if not len(times) or not times[0] - 1e-9 <= time <= times[-1] + 1e-9:
            return np.nan
        after = int(np.searchsorted(times, time + 1e-9, "right"))
        before = after - 1
        if time - times[before] <= 1e-9 or after == len(times):
            on_a_break = before and np.isnan(values[before]) and times[before - 1] == times[before]
            return float(values[before - bool(on_a_break)])
        step, share = values[after] - values[before], time - times[before]
        share /= times[after] - times[before]
        return float(values[before] + (0 if abs(step) > longest_step else step * share))

    def envelope(self, start: float, end: float, columns: int) -> tuple[Array, Array]:
        """The stretch in view, cut down to each column's extremes so that no spike is lost."""
        window = self._window(start, end)
        long = window.stop - window.start > 4 * _COARSE
        if long and (end - start) / columns > 2 * (self.times[-1] - self.times[0]) / _COARSE:
            return self._coarse._reduced(start, end, columns)
        return self._reduced(start, end, columns)

    def usual(self, start: float, end: float) -> tuple[float, float] | None:
        """The lowest and highest values in this stretch, leaving out the rarest."""
        values = self.values[self._window(start, end)]
        values = values[:: 1 + len(values) // _SURVEYED]
        values = np.sort(values[~np.isnan(values)])
        rare = int(_RARE * len(values))
        return (float(values[rare]), float(values[-1 - rare])) if len(values) else None

    @cached_property
    def _coarse(self) -> "PlotSeries":
        return PlotSeries(*self._reduced(self.times[0], self.times[-1], _COARSE))

    def _window(self, start: float, end: float) -> slice:
        """With one more sample on each side, for the line to run to."""
        first, last = np.searchsorted(self.times, start), np.searchsorted(self.times, end, "right")
        return slice(max(int(first) - 1, 0), int(last) + 1)

    def _reduced(self, start: float, end: float, columns: int) -> tuple[Array, Array]:
        window = self._window(start, end)
        times, values = self.times[window], self.values[window]
        if len(times) <= 2 * columns:
            return times, values
        bounds = np.r_[0, np.searchsorted(times, np.linspace(start, end, columns + 1)), len(times)]
        filled = np.flatnonzero(np.diff(bounds))
        first, last = bounds[filled], bounds[filled + 1] - 1
        low, high = np.fmin.reduceat(values, first), np.fmax.reduceat(values, first)
        falling = values[first] > values[last]
        extremes = np.where(falling, [high, low], [low, high]).T
        # A break is kept only where it is wide enough to see: one within a column would hide data.
        breaks = np.isnan(values[last[:-1]]) & (np.diff(filled) > 1)
        pairs = np.stack([times[first], times[last]], axis=-1)
        kept = PlotSeries.broken(pairs.ravel(), extremes.ravel(), 2 * np.flatnonzero(breaks) + 2)
        return kept.times, kept.values
