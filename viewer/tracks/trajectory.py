"""The way that a body went: its known positions in order, and where they must not be joined.

Everything is worked out once, so that asking about a million samples costs no more than asking
about a thousand.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.tracks.gaps import pauses_in

_SURVEYED = 2000  # Points that stand for the whole way, where its size and pace are judged.


@dataclass(frozen=True, eq=False)
class Trajectory:
    times: Array
    places: Array
    """(n, 3), with y up."""
    pieces: Array
    """For each place, the number of the unbroken stretch that it belongs to."""
    distances: Array
    """Travelled by each place. A break adds nothing."""

    @classmethod
    def of(cls, times: Array, places: Array, breaks: Array) -> "Trajectory":
        """Places of NaN are not known. `breaks` are times at which a new stretch begins."""
        known = ~np.isnan(places[:, 0])
        times, places = times[known], places[known]
        begins = np.zeros(len(times) + 1, bool)
        begins[np.searchsorted(times, breaks)] = True
        # Only unknown places make new gaps: a long wait between two keyframes is none.
        paused = pauses_in(times)
        begins[paused[np.diff(np.flatnonzero(known))[paused] > 1] + 1] = True
        steps = np.linalg.norm(np.diff(places, axis=0, prepend=places[:1]), axis=1)
        steps[begins[:-1]] = 0
        return cls(times, places, np.cumsum(begins[:-1]), np.cumsum(steps))

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    @cached_property
    def box(self) -> Array:
        """Its lowest and highest corners."""
        return np.array([[column.min(), column.max()] for column in self.places.T]).T

    @cached_property
    def pace(self) -> float:
        """Its usual speed while it is moving, over steps long enough to outweigh jitter."""
        moments = np.linspace(self.times[0], self.times[-1], _SURVEYED)
        some = np.unique(np.searchsorted(self.times, moments))
        some = some.clip(max=len(self.times) - 1)
        steps = np.linalg.norm(np.diff(self.places[some], axis=0), axis=1)
        seconds = np.diff(self.times[some])
        moving = (np.diff(self.pieces[some]) == 0) & (seconds > 0) & (steps > 0)
        return float(np.quantile(steps[moving] / seconds[moving], 0.75)) if moving.any() else 0.0

    def at(self, time: float) -> Array:
        return self.lerp(self.places, self.index_at(time))

    def known_at(self, times: Array) -> Array:
        """NaN wherever `at` would only wait."""
        index = self._index(self.times, times)
        known = np.abs(self.lerp(self.times, index) - times) < 1e-6
        return np.where(known[:, None], self.lerp(self.places, index), np.nan)

    def index_at(self, time: float) -> Array:
        """A fractional index. Where nothing is known, it waits at the last place that was."""
        return self._index(self.times, time)

    def index_after(self, distance: ArrayLike) -> Array:
        return self._index(self.distances, distance)

    def every(self, step: float, first: ArrayLike = 0, last: ArrayLike | None = None) -> Array:
        """Fractional indices `step` apart along it, and those of each stretch's ends.

        They are counted off from the very start, so they hold still as `first` and `last` move.
        """
        limits = np.array([first, len(self.times) - 1 if last is None else last], dtype=float)
        begin, end = np.ceil(self.lerp(self.distances, limits) / step)
        spaced = self.index_after(np.arange(begin, end) * step).clip(*limits)
        ends = self._ends[slice(*np.searchsorted(self._ends, limits))]
        return np.unique(np.concatenate([limits, spaced, ends[:: 1 + len(ends) // _SURVEYED]]))

    def piece_at(self, index: Array) -> Array:
        return self.pieces[index.astype(np.intp)]

    def lerp(self, values: Array, index: Array) -> Array:
        """The times, places or distances at fractional indices."""
        here = index.astype(np.intp)
        share = (index - here)[(...,) + (None,) * (values.ndim - 1)]
        return values[here] + share * (values[np.minimum(here + 1, len(values) - 1)] - values[here])

    def _index(self, rising: Array, values: ArrayLike) -> Array:
        wanted = np.asarray(values, dtype=float)
        here = np.maximum(np.searchsorted(rising, wanted, "right") - 1, 0)
        there = np.minimum(here + 1, len(rising) - 1)
        span = rising[there] - rising[here]
        joined = (self.pieces[here] == self.pieces[there]) & (span > 0)
        return here + joined * ((wanted - rising[here]) / np.where(joined, span, 1)).clip(0, 1)

    @cached_property
    def _ends(self) -> Array:
        before = np.flatnonzero(np.diff(self.pieces))
        return np.union1d(before, before + 1).astype(float)
