"""A body's trajectory: its known positions in order, split into segments at the gaps.

Everything is computed once, so that a query on a million samples costs no more than one on a
thousand. A point along it is a fractional index: 2.5 is halfway from sample 2 to sample 3.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.tracks.gaps import find_gaps

_SPEED_SAMPLES = 2000  # The points from which the typical speed is estimated.
_TYPICAL_SPEED_QUANTILE = 0.75
_MAX_SEGMENT_ENDS = 2000  # More ends than this are thinned out, to keep drawing quick.
_TIME_TOLERANCE = 1e-6  # Seconds outside a segment within which a position is still known.


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The n samples of a track that have a position."""

    times: Array
    positions: Array
    """(n, 3), with y up."""
    segments: Array
    """For each sample, the number of its segment. Different segments are never joined by a line."""
    distances: Array
    """The distance travelled up to each sample. The jump between two segments adds nothing."""

    @classmethod
    def from_samples(cls, times: Array, positions: Array, break_times: Array) -> "Trajectory":
        """Return the trajectory through (n, 3) positions, in which a row of NaN is not known.

        A new segment begins at each of `break_times`, and after each gap that NaN rows leave.
        """
        known = ~np.isnan(positions[:, 0])
        times, positions = times[known], positions[known]
        begins_segment = np.zeros(len(times) + 1, bool)  # The extra one is for breaks past the end.
        begins_segment[np.searchsorted(times, break_times)] = True
        # Only unknown positions make new gaps: a long wait between two keyframes is not one.
        before_gaps = find_gaps(times)
        skips_rows = np.diff(np.flatnonzero(known))[before_gaps] > 1
        begins_segment[before_gaps[skips_rows] + 1] = True
        begins_segment = begins_segment[:-1]
        steps = np.linalg.norm(np.diff(positions, axis=0, prepend=positions[:1]), axis=1)
        steps[begins_segment] = 0
        return cls(times, positions, np.cumsum(begins_segment), np.cumsum(steps))

    @property
    def length(self) -> float:
        """The whole distance travelled."""
        return float(self.distances[-1])

    @cached_property
    def bounding_box(self) -> Array:
        """(2, 3): the lowest and highest corners of the bounding box."""
        return np.array([[column.min(), column.max()] for column in self.positions.T]).T

    @cached_property
    def typical_speed(self) -> float:
        """The typical speed while moving, measured over steps long enough to outweigh jitter."""
        even_times = np.linspace(self.times[0], self.times[-1], _SPEED_SAMPLES)
        rows = np.unique(np.searchsorted(self.times, even_times)).clip(max=len(self.times) - 1)
        steps = np.linalg.norm(np.diff(self.positions[rows], axis=0), axis=1)
        seconds = np.diff(self.times[rows])
        moving = (np.diff(self.segments[rows]) == 0) & (seconds > 0) & (steps > 0)
        if not moving.any():
            return 0.0
        return float(np.quantile(steps[moving] / seconds[moving], _TYPICAL_SPEED_QUANTILE))

    def at(self, time: float) -> Array:
        """Return the position at a time. In a gap, that is the last known position."""
        return self.lerp(self.positions, self.index_at_time(time))

    def known_positions_at(self, times: Array) -> Array:
        """Return the (n, 3) positions at these times, with NaN in gaps and beyond the ends."""
        index = self._fractional_index(self.times, times)
        known = np.abs(self.lerp(self.times, index) - times) < _TIME_TOLERANCE
        return np.where(known[:, None], self.lerp(self.positions, index), np.nan)

    def index_at_time(self, time: float) -> Array:
        """Return the fractional index at a time. In a gap, that is the last sample before it."""
        return self._fractional_index(self.times, time)

    def index_at_distance(self, distance: ArrayLike) -> Array:
        """Return the fractional index at which each distance has been travelled."""
        return self._fractional_index(self.distances, distance)

    def spaced_indices(
        self, step: float, first: ArrayLike = 0, last: ArrayLike | None = None
    ) -> Array:
        """Return sorted fractional indices, a distance of `step` apart, from `first` to `last`.

        Those two indices and the ends of the segments between them are included. The distances
        count from the very start, so that the points hold still as `first` and `last` move.
        """
        if last is None:
            last = len(self.times) - 1
        limits = np.array([first, last], dtype=float)
        first_step, end_step = np.ceil(self.lerp(self.distances, limits) / step)
        spaced = self.index_at_distance(np.arange(first_step, end_step) * step).clip(*limits)
        low, high = np.searchsorted(self._segment_ends, limits)
        ends = self._segment_ends[low:high]
        ends = ends[:: 1 + len(ends) // _MAX_SEGMENT_ENDS]
        return np.unique(np.concatenate([limits, spaced, ends]))

    def segment_at(self, index: Array) -> Array:
        """Return the number of the segment at each fractional index."""
        return self.segments[index.astype(np.intp)]

    def lerp(self, values: Array, index: Array) -> Array:
        """Return `values`, which has a row for each sample, interpolated at fractional indices."""
        before = index.astype(np.intp)
        after = np.minimum(before + 1, len(values) - 1)
        fraction = index - before
        if values.ndim == 2:
            fraction = fraction[..., None]
        return values[before] + fraction * (values[after] - values[before])

    def _fractional_index(self, sorted_values: Array, targets: ArrayLike) -> Array:
        """Return the index at which the times or distances reach each target, within a segment."""
        targets = np.asarray(targets, dtype=float)
        before = np.maximum(np.searchsorted(sorted_values, targets, "right") - 1, 0)
        after = np.minimum(before + 1, len(sorted_values) - 1)
        step = sorted_values[after] - sorted_values[before]
        joined = (self.segments[before] == self.segments[after]) & (step > 0)
        fraction = ((targets - sorted_values[before]) / np.where(joined, step, 1)).clip(0, 1)
        return before + np.where(joined, fraction, 0.0)

    @cached_property
    def _segment_ends(self) -> Array:
        """The sorted indices of the samples on both sides of each break."""
        before_breaks = np.flatnonzero(np.diff(self.segments))
        return np.union1d(before_breaks, before_breaks + 1).astype(float)
