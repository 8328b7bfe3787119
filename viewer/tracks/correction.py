"""Corrections that a user can apply to a log: mounting, world rotation, inversion, clock, path."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps
from viewer.rotation.euler import wrap_angle
from viewer.rotation.frames import Frame, get_frame
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.sampling import interpolate_columns
from viewer.tracks.track import Track

Triple = tuple[float, float, float]
ZEROS: Triple = (0.0, 0.0, 0.0)


def rounded_triple(numbers: Array) -> Triple:
    """Return three numbers rounded to 9 decimals, so that rounding noise reads as exactly 0."""
    x, y, z = (numbers.round(9) + 0.0).tolist()  # Adding 0 turns −0 into 0.
    return x, y, z


@dataclass(frozen=True)
class Correction:
    """Changes to a log's attitudes, positions and clock, all written in the log's own frame.

    corrected attitude = world · sample · mounting⁻¹
    corrected position = scale · world · path_rotation · position + shift
    """

    mounting: Triple = ZEROS
    """The sensor's yaw, pitch and roll on the body, in degrees."""
    world: Triple = ZEROS
    """The yaw, pitch and roll, in degrees, by which both attitudes and positions are rotated."""
    inverted: bool = False
    """Whether each sample is inverted first."""
    delay: float | None = None
    """Seconds by which the log's clock is ahead. With None, playback decides from the clocks."""
    shift: Triple = ZEROS
    """Added to each position, last."""
    scale: float = 1.0
    """Multiplies each position. A negative scale mirrors the path."""
    path_rotation: Triple = ZEROS
    """A further yaw, pitch and roll, in degrees, for the positions alone."""
    path_inverted: bool = False
    """Whether each position is the world's origin as the body sees it, which is undone first."""
    path_delay: float = 0.0
    """Seconds by which the positions are held back, where `delay` is meant for attitudes alone."""

    @classmethod
    def from_map(cls, quaternion_map: Array, frame: Frame) -> "Correction":
        """Return the correction that acts as a 4×4 map does on quaternions written in `frame`.

        rotation/convention_maps.py describes these maps.
        """
        world, mounting, inverted = convention_maps.decompose_map(quaternion_map)
        world_ypr = rounded_triple(frame.world_ypr(from_unit_wxyz(world)))
        correction = cls(world=world_ypr, inverted=inverted)
        return correction.with_mounting(from_unit_wxyz(mounting).inv(), frame)

    def as_map(self, frame: Frame) -> Array:
        """Return the 4×4 map that corrects a wxyz quaternion. This undoes `from_map`."""
        return (
            self.correct_rotations(from_unit_wxyz(convention_maps.IDENTITY_MAP), frame)
            .as_quat("wxyz")
            .T
        )

    def with_mounting(self, mounting: Rotation, frame: Frame) -> "Correction":
        """Return a copy whose mounting is this rotation, given in the frame's body axes."""
        return replace(self, mounting=rounded_triple(frame.body_ypr(mounting)))

    def interpolate_to(self, goal: "Correction", fraction: float, frame: Frame) -> "Correction":
        """Return a step of an animation from this correction (fraction 0) to `goal` (1).

        The world rotation and the changes to the path are interpolated. The mounting, the delay
        and the inversions are the goal's throughout.
        """

        def slerp(start: Rotation, end: Rotation) -> Rotation:
            return start * (start.inv() * end) ** fraction

        world = slerp(frame.world_rotation(self.world), frame.world_rotation(goal.world))
        path_rotation = slerp(self.total_path_rotation(frame), goal.total_path_rotation(frame))
        shift = np.add(self.shift, fraction * np.subtract(goal.shift, self.shift))
        interpolated = replace(
            goal,
            world=rounded_triple(frame.world_ypr(world)),
            shift=rounded_triple(shift),
            scale=self.scale + fraction * (goal.scale - self.scale),
            path_delay=self.path_delay + fraction * (goal.path_delay - self.path_delay),
        )
        return interpolated.with_total_path_rotation(path_rotation, frame)

    def total_path_rotation(self, frame: Frame) -> Rotation:
        """Return the whole rotation that positions undergo: world · path_rotation."""
        return frame.world_rotation(self.world) * frame.world_rotation(self.path_rotation)

    def with_total_path_rotation(self, total: Rotation, frame: Frame) -> "Correction":
        """Return a copy that rotates positions by `total` in all, and attitudes as before."""
        remainder = frame.world_rotation(self.world).inv() * total
        return replace(self, path_rotation=rounded_triple(frame.world_ypr(remainder)))

    def correct_rotations(self, samples: Rotation, frame: Frame) -> Rotation:
        """Return the corrected attitudes. Both they and the samples are written in `frame`."""
        if self.inverted:
            samples = samples.inv()
        if any(self.mounting):
            samples = samples * frame.body_rotation(self.mounting).inv()
        if any(self.world):
            samples = frame.world_rotation(self.world) * samples
        return samples

    def correct_positions(self, track: Track, frame: Frame) -> Array:
        """Return the corrected (n, 3) positions of a track, which must have some."""
        positions = track.positions
        assert positions is not None
        if self.path_inverted:
            positions = -track.rotations.inv().apply(positions)
        if self.path_delay:
            positions = interpolate_columns(track.times - self.path_delay, track.times, positions)
        if any(self.world) or any(self.path_rotation):
            positions = self.total_path_rotation(frame).apply(positions)
        return positions * self.scale + np.array(self.shift)

    def with_zero_heading(self, loaded: LoadedTrack, time: float, shown_in: Frame) -> "Correction":
        """Return a copy whose world is rotated about the vertical to make the yaw zero at `time`.

        `time` is on the track's own clock, and the yaw is the one read in the frame `shown_in`.
        """
        frame = get_frame(loaded.track.frame)
        corrected = self.correct_rotations(loaded.track.at(time), frame)
        shown = shown_in.from_opengl(frame.to_opengl(corrected))
        yaw = shown_in.ypr.from_quaternion(shown.as_quat("wxyz"))[0] * shown_in.yaw_sign
        world_yaw = wrap_angle(np.radians(self.world[0]) - yaw * frame.yaw_sign)
        return replace(self, world=(float(np.degrees(world_yaw)), *self.world[1:]))

    def correct_track(self, loaded: LoadedTrack) -> Track:
        """Return the corrected track. Its times are the file's own clock, less the delay."""
        track = loaded.track
        frame = get_frame(track.frame)
        return Track(
            track.times + (loaded.start - (self.delay or 0.0)),
            self.correct_rotations(track.rotations, frame),
            frame=track.frame,
            interpolation=track.interpolation,
            positions=None if track.positions is None else self.correct_positions(track, frame),
        )
