"""A log as it is played: mended, on the timeline's clock, and in the opengl frame."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.rotation.frames import FRAMES, Frame, frame_named
from viewer.rotation.rotation import Rotation
from viewer.tracks.correction import Correction
from viewer.tracks.geodesy import GeodeticPoint, east_north_up
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.trajectory import Trajectory

_A_DATE = 1e8  # Seconds. Times beyond this are a calendar's, and no use along a timeline.


@dataclass(frozen=True)
class PlaybackTrack:
    log: LoadedTrack
    source: Path | None = None
    """None for a live stream, or a track from Python."""
    mending: Correction = field(default_factory=Correction)
    epoch: float = 0.0
    """The reading of the shared clock at the timeline's 0."""
    origin: GeodeticPoint | None = None
    """The place on Earth that the scene is measured from."""

    def alone(self) -> "PlaybackTrack":
        """As the first of its scene, whose clock and place the others will share."""
        first = float(self.log.track.times[0])
        epoch = self.log.start - (self.mending.delay or 0.0) + first * (abs(first) > _A_DATE)
        return replace(self, epoch=epoch, origin=self.log.origin)

    def beside(self, first: "PlaybackTrack") -> "PlaybackTrack":
        """Where their clocks overlap they are one clock. Otherwise the two start together."""
        reel = replace(self, epoch=first.epoch, origin=first.origin or self.log.origin)
        (start, end), (first_start, first_end) = reel.span, first.span
        one_file = self.source is not None and self.source == first.source
        if self.mending.delay is not None or one_file or (start < first_end and first_start < end):
            return reel
        return reel.starting_at(first_start)

    def starting_at(self, time: float) -> "PlaybackTrack":
        delay = (self.log.start - self.epoch) + (float(self.log.track.times[0]) - time)
        return replace(self, mending=replace(self.mending, delay=delay))

    @cached_property
    def frame(self) -> Frame:
        return frame_named(self.log.track.frame)

    @cached_property
    def offset(self) -> float:
        """The timeline's time at the track's time 0."""
        return (self.log.start - self.epoch) - (self.mending.delay or 0.0)

    @cached_property
    def span(self) -> tuple[float, float]:
        first, last = self.log.track.times[[0, -1]] + self.offset
        return float(first), float(last)

    @property
    def has_positions(self) -> bool:
        return self.log.track.positions is not None

    @property
    def displacement(self) -> Array:
        """From the scene's place on Earth to the log's own, where both are known."""
        if not (self.origin and self.log.origin):
            return np.zeros(3)
        return east_north_up(self.log.origin, self.origin) @ FRAMES["enu"].world_axes

    @cached_property
    def way(self) -> Trajectory:
        """Only where it has positions."""
        track = self.log.track
        places = self.mending.positions(track, self.frame) @ self.frame.world_axes
        places += self.displacement
        breaks = np.concatenate([self.log.gaps[:, 1], self.log.reversals])
        return Trajectory.of(track.times + self.offset, places, breaks + self.offset)

    def at(self, time: ArrayLike) -> Rotation:
        """The attitude. Across a gap it holds still: nothing is known."""
        when = np.asarray(time, dtype=float) - self.offset
        if len(gaps := self.log.gaps):
            start, end = gaps[np.maximum(np.searchsorted(gaps[:, 0], when) - 1, 0)].T
            when = np.where((start < when) & (when < end - 1e-9), start, when)
        return self.mended(self.log.track.at(when))

    def mended(self, samples: Rotation) -> Rotation:
        """The attitudes that some of the log's own numbers stand for."""
        return self.frame.to_opengl(self.mending.rotations(samples, self.frame))
