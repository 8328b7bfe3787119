"""What can be plotted of a motion. Each quantity is worked out once, when it is first asked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from viewer.arrays import Array
from viewer.rotation.euler import NEAR_LOCK, Convention, wrap
from viewer.rotation.frames import Frame
from viewer.rotation.rotation import Rotation
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.plot_series import PlotSeries

_BLOCK = 1 << 15  # Samples at a time, to stay within the processor's cache.
_FEW = 4000  # So few samples are never thinned.
_TURN = 2 * np.pi
# A longer step than this is a glitch or a pass through the lock, and could have gone either way.
_LONGEST_CROSSING = np.radians(120)
_AGREEING = np.radians(30)


@dataclass(frozen=True, eq=False)
class PlotData:
    times: Array
    written: Rotation
    """In the frame that is on show."""
    convention: Convention
    breaks: Array = field(default_factory=lambda: np.empty(0, int))
    """The index of the first sample after each gap."""

    @classmethod
    def of(
        cls, reel: PlaybackTrack, frame: Frame, convention: Convention, stride: int = 1
    ) -> "PlotData":
        times, samples = reel.log.track.times[::stride], reel.log.track.rotations[::stride]
        breaks = np.unique(np.searchsorted(times, reel.log.gaps[:, 0], side="right"))
        blocks = (samples[first : first + _BLOCK] for first in range(0, len(times), _BLOCK))
        written = Rotation.concatenate([frame.from_opengl(reel.mended(block)) for block in blocks])
        return cls(times + reel.offset, written, convention, breaks[breaks < len(times)])

    def angles(self, unwrapped: bool, beside: "PlotData | None" = None) -> tuple[PlotSeries, ...]:
        """Unwrapped, they run on past a half turn, and keep to the same turn as those `beside`."""
        angles = self._unwrapped if unwrapped else self._angles
        if unwrapped and beside:
            angles = np.array([
                _on_the_same_turn(own, np.interp(self.times, beside.times, theirs))
                for own, theirs in zip(angles, beside._unwrapped, strict=True)
            ])  # fmt: skip
        return self._series(angles)

    def quaternion(
        self, unwrapped: bool, beside: "PlotData | None" = None
    ) -> tuple[PlotSeries, ...]:
        """w, x, y and z. Unwrapped, they never jump from q to −q, and have the sign of `beside`."""
        q = self._steady if unwrapped else self.written.as_quat("wxyz")
        if unwrapped and beside:
            then = np.searchsorted(beside.times, self.times).clip(max=len(beside.times) - 1)
            alike = np.einsum("ij,ij->i", q, beside._steady[then])
            agree = np.median(np.abs(alike)) > np.cos(_AGREEING / 2)
            q = np.where((alike[:, None] if agree else alike.sum()) < 0, -q, q)
        return self._series(q.T)

    @cached_property
    def rates(self) -> tuple[PlotSeries, ...]:
        """About the body's x, y and z, over the step that ends at each sample."""
        turns = self._steps(lambda before, after: (before.inv() * after).as_rotvec())
        return tuple(self._per_second(turned) for turned in turns.T)

    @cached_property
    def speed(self) -> PlotSeries:
        return self._per_second(self._steps(Rotation.angle_to))

    @cached_property
    def near_lock(self) -> Array:
        """(k, 2): the start and end of each stretch in which the Euler angles are near the lock."""
        near = np.r_[False, self.convention.freedom(self._angles.T) < NEAR_LOCK, False]
        return self.times[np.flatnonzero(near[1:] != near[:-1]).reshape(-1, 2) - (0, 1)]

    @cached_property
    def _angles(self) -> Array:
        q = self.written.as_quat("wxyz")
        blocks = np.array_split(q, 1 + len(q) // _BLOCK)
        return np.concatenate([self.convention.from_quaternion(each).T for each in blocks], axis=1)

    @cached_property
    def _unwrapped(self) -> Array:
        steps = np.diff(self._angles, prepend=self._angles[:, :1])
        crossings = np.sign(steps) * (np.abs(steps) > _TURN - _LONGEST_CROSSING)
        return self._angles - _TURN * np.cumsum(crossings, axis=1)

    @cached_property
    def _steady(self) -> Array:
        q = self.written.as_quat("wxyz")
        flips = np.cumsum(np.r_[False, np.einsum("ij,ij->i", q[:-1], q[1:]) < 0])
        return np.where(flips[:, None] % 2, -q, q)

    def _series(self, rows: Array) -> tuple[PlotSeries, ...]:
        return tuple(
            PlotSeries.broken(self.times, np.ascontiguousarray(row), self.breaks) for row in rows
        )

    def _steps(self, measure: Callable[[Rotation, Rotation], Array]) -> Array:
        blocks = (self.written[at : at + _BLOCK + 1] for at in range(0, len(self.times), _BLOCK))
        return np.concatenate([measure(block[:-1], block[1:]) for block in blocks])

    def _per_second(self, turned: Array) -> PlotSeries:
        seconds = np.diff(self.times)
        timed = seconds > 1e-12  # A repeated timestamp has no speed, but is no break either.
        rate, times = turned / np.where(timed, seconds, 1), self.times[1:].copy()
        rate[self.breaks - 1], times[self.breaks - 1] = np.nan, self.times[self.breaks - 1]
        times, rate = times[timed], rate[timed]
        return PlotSeries(np.r_[self.times[: min(len(rate), 1)], times], np.r_[rate[:1], rate])


def height(reel: PlaybackTrack) -> PlotSeries:
    way = reel.way
    return PlotSeries.broken(
        way.times, way.places[:, 1].copy(), np.flatnonzero(np.diff(way.pieces)) + 1
    )


def angle_between(first: PlaybackTrack, second: PlaybackTrack, stride: int = 1) -> PlotSeries:
    return _between(first, second, stride, lambda times: first.at(times).angle_to(second.at(times)))


def distance_between(first: PlaybackTrack, second: PlaybackTrack, stride: int = 1) -> PlotSeries:
    def distances(times: Array) -> Array:
        here, there = first.way.known_at(times), second.way.known_at(times)
        return np.linalg.norm(here - there, axis=1)

    return _between(first, second, stride, distances)


def _between(
    first: PlaybackTrack, second: PlaybackTrack, stride: int, measure: Callable[[Array], Array]
) -> PlotSeries:
    """At the sparser log's samples, wherever both logs have something to say."""
    times, others = _within(first, second.span), _within(second, first.span)
    if 1.5 * len(others) < len(times):
        first, second, times = second, first, others
    times = times[:: stride if len(times) > _FEW else 1]
    blocks = np.array_split(times, 1 + len(times) // _BLOCK)
    values = np.concatenate([measure(block) for block in blocks])
    for start, end in np.searchsorted(times, second.log.gaps + second.offset + (1e-9, -1e-9)):
        values[start:end] = np.nan
    breaks = np.unique(np.searchsorted(times, first.log.gaps[:, 0] + first.offset, "right"))
    return PlotSeries.broken(times, values, breaks[(breaks > 0) & (breaks < len(times))])


def _within(reel: PlaybackTrack, span: tuple[float, float]) -> Array:
    times, shifted = reel.log.track.times, np.subtract(span, reel.offset)
    return times[slice(*np.searchsorted(times, shifted + np.array([-1e-9, 1e-9])))] + reel.offset


def _on_the_same_turn(own: Array, theirs: Array) -> Array:
    """Two that agree stay together, even if one missed a whole turn in a gap."""
    turns = np.round((theirs - own) / _TURN)
    if np.median(np.abs(wrap(theirs - own))) > _AGREEING:
        turns = np.round(np.median(turns))
    return own + _TURN * turns
