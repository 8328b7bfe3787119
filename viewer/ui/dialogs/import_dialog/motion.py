"""A previewed track, made ready for the dialog's moving pictures and plots."""

import numpy as np

from viewer.arrays import Array
from viewer.logs.preview import Preview
from viewer.rotation.frames import get_frame
from viewer.tracks.imu import mean_sample_step
from viewer.tracks.track import Track

_PLOT_POINTS = 300
_PATH_POINTS = 160
_LOOP_SECONDS = (4.0, 20.0)  # A track of a length between these plays in real time.
_MAX_SPEED_UP = 10  # Any faster, and the body's motion is a blur.
_MAX_LOOP_SECONDS = 90.0


class Motion:
    """A track's attitude and path in opengl axes. A phase runs from 0 at its start to 1."""

    def __init__(self, track: Track) -> None:
        self._track = track
        self._frame = frame = get_frame(track.frame)
        rows = _even_rows(len(track), _PLOT_POINTS)
        self.plot_phases: Array = self._phases(track.times[rows])
        quaternions = track.rotations[rows].as_quat("wxyz")
        self.angles: Array = np.degrees(np.unwrap(frame.ypr.from_quaternion(quaternions), axis=0))
        """(n, 3): yaw, pitch and roll in degrees, unwrapped, at each of `plot_phases`."""
        self.path: Array | None = None
        """(n, 3): the trajectory, centred and scaled to a radius of 1. None if it stays still."""
        self.path_extent = 0.0
        """The longest side of the trajectory's bounding box, in the track's unit."""
        self._path_phases = np.empty(0)
        if track.positions is not None:
            self._fit_path(track.positions)

    @property
    def loop_seconds(self) -> float:
        """How long the dialog takes to play it once."""
        duration = self._track.duration
        slowest = min(duration / _MAX_SPEED_UP, _MAX_LOOP_SECONDS)
        return max(float(np.clip(duration, *_LOOP_SECONDS)), slowest)

    def attitude_at(self, phase: float) -> Array:
        """Return the body-to-world matrix."""
        track = self._track
        time = min(track.times[0] + phase * track.duration, track.times[-1])
        return self._frame.to_opengl(track.at(time)).as_matrix()

    def position_at(self, phase: float) -> Array:
        """Return the point of `path`, or the origin if there is none."""
        if self.path is None:
            return np.zeros(3)
        return np.array([np.interp(phase, self._path_phases, axis) for axis in self.path.T])

    def _phases(self, times: Array) -> Array:
        return (times - self._track.times[0]) / (self._track.duration or 1.0)

    def _fit_path(self, positions: Array) -> None:
        known = np.flatnonzero(np.isfinite(positions).all(axis=1))
        if len(known) < 2:
            return
        rows = known[_even_rows(len(known), _PATH_POINTS)]
        points = positions[rows] @ self._frame.world_axes
        points -= (points.min(axis=0) + points.max(axis=0)) / 2
        radius = np.linalg.norm(points, axis=1).max()
        if 0 < radius < np.inf:
            self.path, self._path_phases = points / radius, self._phases(self._track.times[rows])
            self.path_extent = float(np.ptp(points, axis=0).max())


def summary(preview: Preview, motion: Motion) -> list[tuple[str, str]]:
    """Return a label and a value for the whole file's duration, rate, rows and extent."""
    assert preview.loaded
    track = preview.loaded.track
    step = mean_sample_step(track.times)
    duration, rows, about = track.duration, preview.row_count or len(track), ""
    if preview.is_partial:
        about = "~"
        duration *= max(preview.row_count / max(len(track), 1), 1.0)
        rows = int(float(f"{rows:.3g}"))
    facts = [
        ("Duration", about + duration_text(duration)),
        ("Rate", f"{_rounded(1 / step)} Hz" if step else "none"),
        ("Rows", f"{about}{rows:,}"),
    ]
    if preview.loaded.skipped_rows:
        facts.append(("Skipped", f"{preview.loaded.skipped_rows:,}"))
    if motion.path is not None:
        unit = " m" if preview.loaded.in_metres else ""
        facts.append(("Extent", _rounded(motion.path_extent) + unit))
    return facts


def duration_text(seconds: float) -> str:
    """Return a duration in the largest unit of which it has at least two."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{_rounded(seconds / length)} {unit}"
    return f"{_rounded(seconds)} s"


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e7 else f"{value:.3g}"


def _even_rows(count: int, limit: int) -> Array:
    return np.linspace(0, count - 1, min(count, limit)).round().astype(int)
