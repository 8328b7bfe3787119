"""Two logs made fit to compare, and their samples paired at any lag.

Times here count from each log's first sample, and B's time is A's plus the lag.
"""

from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from viewer.arrays import Array
from viewer.rotation import quaternion

_GAP = 5  # A pause of more than this many usual steps.
_SPIKE = np.radians(8)
_STRAY = 20  # A pause this many times as long as all the rest of the log.


@dataclass(frozen=True, eq=False)
class TrackSamples:
    times: Array
    """Strictly rising, from 0."""
    wxyz: Array
    rows: Array
    """Which of the track's samples these are."""
    start: float
    """The track's time at time 0."""
    step: float
    longest_step: float
    """Nothing is interpolated across a longer one."""

    @classmethod
    def of(cls, times: Array, wxyz: Array) -> "TrackSamples":
        rows = np.arange(len(times))
        if len(repeats := np.flatnonzero(times[1:] == times[:-1])):
            rows = np.delete(rows, repeats[(wxyz[repeats] == wxyz[repeats + 1]).all(axis=1)])
            times = times.copy()
            times[rows] = _spread(times[rows])
            rows = rows[np.append(np.diff(times[rows]) > 0, True)]
        steps = np.diff(times[rows])
        usual, long = np.quantile(thinned(steps), [0.5, 0.9]) if len(steps) else (1.0, 1.0)
        # One stamp of 0 among dates would stretch the search over decades.
        breaks = np.flatnonzero(steps > _STRAY * long * len(rows))
        rows = max(np.split(rows, breaks + 1), key=len)
        if len(rows) < len(times):
            times, wxyz = times[rows], wxyz[rows]
        return cls(times - times[0], wxyz, rows, times[0], usual, max(_GAP * usual, 2 * long))

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    def without_spikes(self) -> "TrackSamples":
        """Less each sample that is far from both its neighbours, where others nearby are not."""
        steps = angles(self.wxyz[1:], self.wxyz[:-1])
        alone = np.minimum(steps[1:], steps[:-1])
        odd = np.flatnonzero(alone > _SPIKE)
        nearby = steps[np.clip(odd[:, None] + np.arange(-6, 8), 0, len(steps) - 1)]
        spikes = 1 + odd[alone[odd] > 6 * np.sort(nearby)[:, 3]]
        if not len(spikes):
            return self
        times, wxyz, rows = (np.delete(x, spikes, 0) for x in (self.times, self.wxyz, self.rows))
        return replace(self, times=times, wxyz=wxyz, rows=rows)

    def averaged(self) -> "TrackSamples":
        """In the longest blocks in which it moves no more than its noise, if there are any."""
        some = thinned(np.arange(len(self.times) * 29 // 30), 2000)
        sizes = [2**power for power in range(12) if 30 * 2**power <= len(self.times)]
        moved = [np.median(angles(self.wxyz[some], self.wxyz[some + size])) for size in sizes]
        size = max(takewhile(lambda n: moved[sizes.index(n)] < 1.5 * moved[0], sizes), default=1)
        if size < 4:
            return self
        count = len(self.times) // size
        times, wxyz, rows = (
            x[: count * size].reshape(count, size, -1) for x in (self.times, self.wxyz, self.rows)
        )
        means = np.sum(wxyz * np.copysign(1, dots(wxyz, wxyz[:, :1]))[..., None], axis=1)
        whole = np.diff(times[..., 0]).max(axis=1) <= self.longest_step
        if not whole.any():
            return self
        means, middles = quaternion.normalise(means[whole]), rows[whole, size // 2, 0]
        step, longest = self.step * size, self.longest_step + 2 * self.step * size
        return TrackSamples(
            times[whole].mean(axis=(1, 2)), means, middles, self.start, step, longest
        )

    def at(self, when: Array) -> tuple[Array, Array]:
        """The quaternions at these times, and whether the log covers each."""
        before, share, covered = self.locate(when)
        first, second = self.wxyz[before], self.wxyz[np.minimum(before + 1, len(self.wxyz) - 1)]
        cosine = dots(first, second)
        # This bends a straight blend to within 0.001° of slerp for steps of 30°, at half the cost.
        share = share - (1 - np.abs(cosine)) * share * (1 - share) * (2 * share - 1) / 3
        blend = first * (1 - share)[:, None] + second * np.copysign(share, cosine)[:, None]
        return quaternion.normalise(blend), covered

    def locate(self, when: Array) -> tuple[Array, Array, Array]:
        """The sample before each time, the share of the way to the next, and `covered`."""
        last = len(self.times) - 1
        before = np.clip(np.searchsorted(self.times, when, "right") - 1, 0, max(last - 1, 0))
        since = when - self.times[before]
        span = self.times[np.minimum(before + 1, last)] - self.times[before]
        on_a_sample = np.minimum(np.abs(since), np.abs(span - since)) < 0.01 * self.step
        covered = on_a_sample | ((since >= 0) & (since <= span) & (span <= self.longest_step))
        return before, np.clip(since / np.where(span > 0, span, 1.0), 0, 1), covered


@dataclass(frozen=True, eq=False)
class PairedSamples:
    times: Array
    """A's."""
    a: Array
    b: Array

    def __len__(self) -> int:
        return len(self.times)


@dataclass(frozen=True, eq=False)
class TrackPair:
    a: TrackSamples
    b: TrackSamples

    @property
    def b_is_denser(self) -> bool:
        return self.b.step < 1.01 * self.a.step

    def paired(self, lag: float, most: int | None = None, skew: float = 0.0) -> PairedSamples:
        """Each sample of the sparser log, or `most` of them, with the denser one at that moment.

        `skew` is the seconds that the lag gains in each of A's.
        """
        a, b, rate = self.a, self.b, 1 + skew
        own, other = (a, b) if self.b_is_denser else (b, a)
        scale, shift = (rate, lag) if self.b_is_denser else (1 / rate, -lag / rate)
        ends = (np.array([-other.step, other.duration + other.step]) - shift) / scale
        picked = np.arange(*np.searchsorted(own.times, ends))
        picked = thinned(picked, most) if most else picked
        when = own.times[picked] * scale + shift
        found, covered = other.at(when)
        picked, found = picked[covered], found[covered]
        if self.b_is_denser:
            return PairedSamples(a.times[picked], a.wxyz[picked], found)
        return PairedSamples(when[covered], found, b.wxyz[picked])


def thinned(values: Array, most: int = 20_000) -> Array:
    """Evenly through them, but in no rhythm that a repeating motion could share."""
    if len(values) <= most:
        return values
    places = np.arange(most) + np.arange(most) ** 2 * 0.618034 % 1
    return values[(places * (len(values) / most)).astype(int)]


def dots(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i", a, b)


def angles(a: Array, b: Array) -> Array:
    """Radians between unit quaternions, row by row."""
    return 2 * np.arccos(np.minimum(np.abs(dots(a, b)), 1.0))


def _spread(times: Array) -> Array:
    """A clock far coarser than the samples stamps many alike. Space those over its tick."""
    firsts = np.flatnonzero(np.append(True, np.diff(times) > 0))
    if not 1 < len(firsts) < 0.6 * len(times):
        return times
    counts = np.diff(firsts, append=len(times))
    ticks = np.diff(times[firsts], append=np.inf)
    ticks = np.minimum(ticks, np.median(ticks[:-1]))
    within = np.arange(len(times)) - np.repeat(firsts, counts)
    return times + within * np.repeat(ticks / counts, counts)
