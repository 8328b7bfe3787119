"""Ranges and round ticks."""

import math
from typing import NamedTuple

import numpy as np

from viewer.arrays import Array
from viewer.scene.timeline import Stretch

_DEGREES = (10, 15, 20, 30, 45, 60, 90, 180, 360, 720, 1080)
_REACH = 0.75  # Of the usual range: a value further out than this is an outlier.


class TimeAxis(NamedTuple):
    """From time to a place across the window, and back."""

    left: float
    width: float
    view: Stretch

    @property
    def right(self) -> float:
        return self.left + self.width

    def x(self, time: float) -> float:
        return self.left + (time - self.view[0]) / (self.view[1] - self.view[0]) * self.width

    def time(self, x: float) -> float:
        return self.view[0] + (x - self.left) / self.width * (self.view[1] - self.view[0])

    def runs(self, spans: Array) -> list[list[int]]:
        """Spans of time as runs of whole columns, counted from the left. None is lost."""
        start, end = self.view
        spans, columns = spans[(spans[:, 1] >= start) & (spans[:, 0] <= end)], int(self.width)
        first, last = ((spans - start) / (end - start) * columns).clip(0, columns - 1).astype(int).T
        changes = np.bincount(first, minlength=columns + 1)
        covered = np.cumsum(changes - np.bincount(last + 1, minlength=columns + 1)) > 0
        return np.flatnonzero(np.diff(covered, prepend=False)).reshape(-1, 2).tolist()


def round_step(least: float, degrees: bool = False) -> float:
    """1, 2 or 5 times a power of ten; for degrees, a round part or number of turns."""
    if degrees and least > _DEGREES[-1]:
        return 360 * round_step(least / 360)
    if degrees and least > 5:
        return next(step for step in _DEGREES if step >= least)
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, step: float) -> dict[float, str]:
    """With as many decimals as tell them apart."""
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return {n * step: f"{n * step:z.{decimals}f}".replace("-", "−") for n in counts}


def value_range(values: Array, usual: Stretch | None, least: float) -> Stretch:
    """That of the values, but for any that lie far outside the usual ones."""
    values = values[~np.isnan(values)]
    if usual:
        reach = max(_REACH * (usual[1] - usual[0]), least)
        values = np.r_[usual, values[(usual[0] - reach <= values) & (values <= usual[1] + reach)]]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    lacking = max(least - (high - low), 0) / 2
    return low - lacking, high + lacking
