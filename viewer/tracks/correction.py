"""What a user can put right in a log: its mounting, its world, its clock and its sense."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps
from viewer.rotation.euler import wrap
from viewer.rotation.frames import Frame, frame_named
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.sampling import places_at
from viewer.tracks.track import Track

Triple = tuple[float, float, float]
ZEROS: Triple = (0.0, 0.0, 0.0)


def triple(numbers: Array) -> Triple:
    """Without the rounding noise that would make nothing into something."""
    x, y, z = (numbers.round(9) + 0.0).tolist()
    return x, y, z


@dataclass(frozen=True)
class Correction:
    """mended = world · sample · mounting⁻¹, with everything in the log's own frame."""

    mounting: Triple = ZEROS
    """The sensor's yaw, pitch and roll on the body, in degrees."""
    world: Triple = ZEROS
    """The yaw, pitch and roll by which the whole log is turned, path and all."""
    inverted: bool = False
    """Whether each sample is inverted first."""
    delay: float | None = None
    """Seconds by which its clock is ahead. None leaves that to be judged from the clocks."""
    shift: Triple = ZEROS
    scale: float = 1.0
    path_turn: Triple = ZEROS
    """For the path alone, which becomes scale · world · path_turn · p + shift."""
    path_inverted: bool = False
    """Whether each position is the world's origin as the body sees it, which is undone first."""
    path_delay: float = 0.0
    """Seconds by which the path is held back, where the delay is the attitudes' alone."""

    @classmethod
    def of(cls, change: Array, frame: Frame) -> "Correction":
        """From a map of the numbers of a log that is in `frame`: see rotation/maps.py."""
        world, mounting, inverted = convention_maps.split(change)
        turned = cls(world=triple(frame.world_ypr(from_unit_wxyz(world))), inverted=inverted)
        return turned.mounted(from_unit_wxyz(mounting).inv(), frame)

    def map(self, frame: Frame) -> Array:
        """The inverse of `of`."""
        return self.rotations(from_unit_wxyz(convention_maps.SAME), frame).as_quat("wxyz").T

    def mounted(self, mounting: Rotation, frame: Frame) -> "Correction":
        return replace(self, mounting=triple(frame.body_ypr(mounting)))

    def towards(self, goal: "Correction", share: float, frame: Frame) -> "Correction":
        """The goal, but with its world and its path only a share of the way there from this."""

        def between(start: Rotation, end: Rotation) -> Rotation:
            return start * (start.inv() * end) ** share

        world = between(frame.world_turn(self.world), frame.world_turn(goal.world))
        path = between(self.whole_path_turn(frame), goal.whole_path_turn(frame))
        return replace(
            goal,
            world=triple(frame.world_ypr(world)),
            shift=triple(np.add(self.shift, share * np.subtract(goal.shift, self.shift))),
            scale=self.scale + share * (goal.scale - self.scale),
            path_delay=self.path_delay + share * (goal.path_delay - self.path_delay),
        ).path_turned(path, frame)

    def whole_path_turn(self, frame: Frame) -> Rotation:
        return frame.world_turn(self.world) * frame.world_turn(self.path_turn)

    def path_turned(self, whole: Rotation, frame: Frame) -> "Correction":
        """So that the path turns by `whole` in all, whatever the attitudes' world does."""
        rest = frame.world_turn(self.world).inv() * whole
        return replace(self, path_turn=triple(frame.world_ypr(rest)))

    def rotations(self, samples: Rotation, frame: Frame) -> Rotation:
        samples = samples.inv() if self.inverted else samples
        if any(self.mounting):
            samples = samples * frame.body_turn(self.mounting).inv()
        return frame.world_turn(self.world) * samples if any(self.world) else samples

    def positions(self, track: Track, frame: Frame) -> Array:
        """Only for a track that has them."""
        places = track.positions
        assert places is not None
        places = -track.rotations.inv().apply(places) if self.path_inverted else places
        if self.path_delay:
            places = places_at(track.times, places, track.times - self.path_delay)
        if any(self.world) or any(self.path_turn):
            places = self.whole_path_turn(frame).apply(places)
        return places * self.scale + np.array(self.shift)

    def heading_zeroed(self, log: LoadedTrack, time: float, shown_in: Frame) -> "Correction":
        """Turned about the vertical so that, at this time of the track, its yaw reads zero."""
        frame = frame_named(log.track.frame)
        now = shown_in.from_opengl(frame.to_opengl(self.rotations(log.track.at(time), frame)))
        yaw = shown_in.ypr.from_quaternion(now.as_quat("wxyz"))[0] * shown_in.yaw_sense
        turned = wrap(np.radians(self.world[0]) - yaw * frame.yaw_sense)
        return replace(self, world=(float(np.degrees(turned)), *self.world[1:]))

    def applied(self, log: LoadedTrack) -> Track:
        """The mended track, on the file's own clock less the delay."""
        track, frame = log.track, frame_named(log.track.frame)
        return Track(
            track.times + (log.start - (self.delay or 0.0)),
            self.rotations(track.rotations, frame),
            frame=track.frame,
            interpolation=track.interpolation,
            positions=None if track.positions is None else self.positions(track, frame),
        )
