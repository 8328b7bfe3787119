"""Cleans two logs' samples for comparison, and pairs them at any lag.

Times here count from each log's first sample. The lag is B's time minus A's for the same moment.
"""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion
from viewer.tracks.gaps import LONG_STEP_QUANTILE, gap_threshold

_STRAY_GAP_RATIO = 20  # A gap this many times as long as all the rest of the log is a bad stamp.
_COARSE_CLOCK_FRACTION = 0.6  # A clock is coarse if it has fewer distinct stamps per sample.
_ON_SAMPLE_FRACTION = 0.01  # A time within this fraction of a step from a sample is on it.
_EQUAL_STEP_RATIO = 1.01  # Two logs whose steps are within this ratio are equally dense.
_GOLDEN_FRACTION = 0.618034

# A spike is at least this far from both its neighbours, and this many times as far as the fourth
# smallest of the 14 steps around it.
_MIN_SPIKE_ANGLE = np.radians(8)
_MIN_SPIKE_RATIO = 6
_NEARBY_STEP_OFFSETS = np.arange(-6, 8)
_QUIET_STEP_RANK = 3

# Averaging must leave enough blocks, and is worth it only for blocks of several samples. The body
# may move, over one block, up to this many times as far as noise moves it in one step.
_MIN_BLOCKS = 30
_MIN_BLOCK_SIZE = 4
_BLOCK_SIZES = [2**power for power in range(12)]
_MAX_BLOCK_MOTION_RATIO = 1.5
_MOTION_PROBES = 2000


@dataclass(frozen=True, eq=False)
class TrackSamples:
    """One log's attitudes, with strictly rising times, ready to be interpolated."""

    times: Array
    """Seconds since `start`."""
    wxyz: Array
    rows: Array
    """The index of each sample in the original track."""
    start: float
    """The track's own time at time 0."""
    step: float
    """The median seconds between samples."""
    longest_step: float
    """A longer step is a gap, and nothing is interpolated across it."""

    @classmethod
    def from_arrays(cls, times: Array, wxyz: Array) -> "TrackSamples":
        """Return a track's samples, without repeated timestamps or ones far from all the rest."""
        times, rows = _resolve_repeated_times(times, wxyz)
        steps = np.diff(times[rows])
        median_step = long_step = 1.0
        if len(steps):
            median_step, long_step = np.quantile(subsample(steps), [0.5, LONG_STEP_QUANTILE])
        # Keep only the longest run: one stamp of 0 among dates would stretch the search by decades.
        before_strays = np.flatnonzero(steps > _STRAY_GAP_RATIO * long_step * len(rows))
        rows = max(np.split(rows, before_strays + 1), key=len)
        if len(rows) < len(times):
            times, wxyz = times[rows], wxyz[rows]
        longest_step = gap_threshold(median_step, long_step)
        return cls(times - times[0], wxyz, rows, times[0], median_step, longest_step)

    @property
    def duration(self) -> float:
        """Seconds from time 0 to the last sample."""
        return float(self.times[-1])

    def without_spikes(self) -> "TrackSamples":
        """Return a copy without single samples that jump away from an otherwise smooth motion."""
        step_angles = quaternion_angles(self.wxyz[1:], self.wxyz[:-1])
        to_nearer_neighbour = np.minimum(step_angles[1:], step_angles[:-1])
        suspects = np.flatnonzero(to_nearer_neighbour > _MIN_SPIKE_ANGLE)
        nearby = np.clip(suspects[:, None] + _NEARBY_STEP_OFFSETS, 0, len(step_angles) - 1)
        quiet_step = np.sort(step_angles[nearby])[:, _QUIET_STEP_RANK]
        spikes = 1 + suspects[to_nearer_neighbour[suspects] > _MIN_SPIKE_RATIO * quiet_step]
        if not len(spikes):
            return self
        return replace(
            self,
            times=np.delete(self.times, spikes),
            wxyz=np.delete(self.wxyz, spikes, axis=0),
            rows=np.delete(self.rows, spikes),
        )

    def block_averages(self) -> "TrackSamples":
        """Return the means of blocks of samples, which have less noise but the same motion.

        Blocks that span a gap are dropped. If the motion is too quick to average, return `self`.
        """
        size = self._longest_still_block()
        if size < _MIN_BLOCK_SIZE:
            return self
        count = len(self.times) // size
        times = self.times[: count * size].reshape(count, size)
        wxyz = self.wxyz[: count * size].reshape(count, size, 4)
        rows = self.rows[: count * size].reshape(count, size)
        has_no_gap = np.diff(times).max(axis=1) <= self.longest_step
        if not has_no_gap.any():
            return self
        signs = np.copysign(1, row_dots(wxyz, wxyz[:, :1]))
        sums = np.sum(wxyz * signs[..., None], axis=1)
        return TrackSamples(
            times=times[has_no_gap].mean(axis=1),
            wxyz=quaternion.normalise(sums[has_no_gap]),
            rows=rows[has_no_gap, size // 2],
            start=self.start,
            step=self.step * size,
            longest_step=self.longest_step + 2 * self.step * size,
        )

    def _longest_still_block(self) -> int:
        """Return the most samples, a power of 2, over which motion hardly exceeds the noise."""
        count = len(self.times)
        firsts = subsample(np.arange(count * (_MIN_BLOCKS - 1) // _MIN_BLOCKS), _MOTION_PROBES)
        sizes = [size for size in _BLOCK_SIZES if _MIN_BLOCKS * size <= count]
        motions = [
            np.median(quaternion_angles(self.wxyz[firsts], self.wxyz[firsts + size]))
            for size in sizes
        ]
        longest = 1
        for size, motion in zip(sizes, motions, strict=True):
            if motion >= _MAX_BLOCK_MOTION_RATIO * motions[0]:
                break
            longest = size
        return longest

    def at(self, times: Array) -> tuple[Array, Array]:
        """Return the (n, 4) quaternions at these times, and whether the log covers each time."""
        before, fraction, covered = self.locate(times)
        first = self.wxyz.take(before, axis=0)  # For rows, `take` is far quicker than indexing.
        second = self.wxyz.take(before + 1, axis=0, mode="clip")
        cosine = row_dots(first, second)
        # This bends a straight blend to within 0.001° of slerp for steps of 30°, at half the cost.
        bend = (1 - np.abs(cosine)) * fraction * (1 - fraction) * (2 * fraction - 1) / 3
        fraction = fraction - bend
        blend = first * (1 - fraction)[:, None] + second * np.copysign(fraction, cosine)[:, None]
        return quaternion.normalise(blend), covered

    def locate(self, times: Array) -> tuple[Array, Array, Array]:
        """Return the index of the sample before each time, the fraction to the next, and a mask.

        The mask is False where the log does not cover the time: in a gap, or beyond an end.
        """
        last = len(self.times) - 1
        before = np.searchsorted(self.times[1:last], times, "right")
        elapsed = times - self.times[before]
        step = self.times[np.minimum(before + 1, last)] - self.times[before]
        to_nearer_sample = np.minimum(np.abs(elapsed), np.abs(step - elapsed))
        on_a_sample = to_nearer_sample < _ON_SAMPLE_FRACTION * self.step
        between_samples = (elapsed >= 0) & (elapsed <= step) & (step <= self.longest_step)
        fraction = np.clip(elapsed / np.where(step > 0, step, 1.0), 0, 1)
        return before, fraction, on_a_sample | between_samples


@dataclass(frozen=True, eq=False)
class PairedSamples:
    """The (n, 4) quaternions of A and of B at the same n moments."""

    times: Array
    """Seconds since A's first sample."""
    a: Array
    b: Array

    def __len__(self) -> int:
        return len(self.times)


@dataclass(frozen=True, eq=False)
class TrackPair:
    """The samples of both logs, in A's frame, before a lag is chosen."""

    a: TrackSamples
    b: TrackSamples

    @property
    def b_is_denser(self) -> bool:
        """Whether B is sampled at least as often as A, which makes B the one to interpolate."""
        return self.b.step < _EQUAL_STEP_RATIO * self.a.step

    def pair_at(self, lag: float, max_pairs: int | None = None, skew: float = 0.0) -> PairedSamples:
        """Pair each sample of the sparser log with the denser log interpolated at that moment.

        B's time is taken as (1 + skew) · A's time + lag. Moments that the denser log does not
        cover are left out.
        """
        clock_ratio = 1 + skew
        # The denser log's time is scale · the sparser log's time + shift.
        if self.b_is_denser:
            sparser, denser = self.a, self.b
            scale, shift = clock_ratio, lag
        else:
            sparser, denser = self.b, self.a
            scale, shift = 1 / clock_ratio, -lag / clock_ratio
        overlap = (np.array([-denser.step, denser.duration + denser.step]) - shift) / scale
        rows = np.arange(*np.searchsorted(sparser.times, overlap))
        if max_pairs:
            rows = subsample(rows, max_pairs)
        denser_times = sparser.times[rows] * scale + shift
        interpolated, covered = denser.at(denser_times)
        rows, interpolated = rows[covered], interpolated[covered]
        if self.b_is_denser:
            return PairedSamples(self.a.times[rows], self.a.wxyz[rows], interpolated)
        return PairedSamples(denser_times[covered], interpolated, self.b.wxyz[rows])


def subsample(values: Array, max_count: int = 20_000) -> Array:
    """Return at most `max_count` of the values, in order and spread evenly through them.

    The spacing is jittered, so that it cannot fall in step with a repeating motion.
    """
    if len(values) <= max_count:
        return values
    slots = np.arange(max_count)
    jitter = slots**2 * _GOLDEN_FRACTION % 1
    return values[((slots + jitter) * (len(values) / max_count)).astype(int)]


def row_dots(a: Array, b: Array) -> Array:
    """Return the dot products along the last axis."""
    return np.einsum("...i,...i", a, b)


def quaternion_angles(a: Array, b: Array) -> Array:
    """Return the angle of the rotation between unit quaternions, row by row, in radians."""
    return 2 * np.arccos(np.minimum(np.abs(row_dots(a, b)), 1.0))


def _resolve_repeated_times(times: Array, wxyz: Array) -> tuple[Array, Array]:
    """Return adjusted times for all the rows, and the indices of rows whose times strictly rise.

    Exact duplicates are dropped, and the stamps of a coarse clock are spread out. Of any samples
    that still share a time, the last is kept.
    """
    rows = np.arange(len(times))
    repeats = np.flatnonzero(times[1:] == times[:-1])
    if not len(repeats):
        return times, rows
    is_duplicate = (wxyz[repeats] == wxyz[repeats + 1]).all(axis=1)
    rows = np.delete(rows, repeats[is_duplicate])
    times = times.copy()
    times[rows] = _spread_coarse_stamps(times[rows])
    return times, rows[np.append(np.diff(times[rows]) > 0, True)]


def _spread_coarse_stamps(times: Array) -> Array:
    """Return the times with equal stamps spaced evenly over their tick, if the clock is coarse."""
    tick_starts = np.flatnonzero(np.append(True, np.diff(times) > 0))
    if not 1 < len(tick_starts) < _COARSE_CLOCK_FRACTION * len(times):
        return times
    counts = np.diff(tick_starts, append=len(times))
    tick_seconds = np.diff(times[tick_starts], append=np.inf)
    tick_seconds = np.minimum(tick_seconds, np.median(tick_seconds[:-1]))
    index_in_tick = np.arange(len(times)) - np.repeat(tick_starts, counts)
    return times + index_in_tick * np.repeat(tick_seconds / counts, counts)
