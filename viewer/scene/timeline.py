"""The timeline: its clock, its keyframes, and the settings of its plots. Times are in seconds."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.rotation.euler import Convention
from viewer.rotation.frames import Frame
from viewer.rotation.interpolation import Curve, fit_curve
from viewer.rotation.rotation import Rotation
from viewer.tracks.plot_data import PlotData

# An interpolated path is drawn with about this many steps, shared equally among its segments.
_DRAWING_STEPS = 480
_MIN_STEPS_PER_SEGMENT = 4


@dataclass(frozen=True)
class Keyframe:
    """An orientation, in the opengl frame, at a time on the timeline."""

    time: float
    orientation: Rotation


Keyframes = tuple[Keyframe, ...]
TimeRange = tuple[float, float]
"""A start and an end on the timeline's clock."""


@dataclass(frozen=True, eq=False)
class KeyframePath:
    """The keyframes, interpolated by one method."""

    curve: Curve
    """The interpolant, whose rotations are expressed in `frame`."""
    frame: Frame
    times: Array
    """Enough sample times to draw it smoothly, including those of the keyframes."""
    convention: Convention

    @cached_property
    def plot_data(self) -> PlotData:
        """The curve sampled at `times`, for the timeline's plots."""
        return PlotData(self.times, self.curve.at(self.times), self.convention)

    def at(self, time: ArrayLike) -> Rotation:
        """Return the orientation at one time or many, in the opengl frame."""
        return self.frame.to_opengl(self.curve.at(time))

    def matrix_at(self, time: ArrayLike) -> Array:
        """Return the (..., 3, 3) matrices at these times, in the opengl frame.

        Unlike `at`, this keeps the distortion of a method that blends matrices.
        """
        return self.frame.world_axes.T @ self.curve.matrix_at(time) @ self.frame.body_axes


@lru_cache(maxsize=16)
def interpolate_keyframes(
    keyframes: Keyframes, method: str, frame: Frame, convention: Convention
) -> KeyframePath:
    """Return the path through the keyframes, interpolated by `method` in `frame`."""
    orientations = Rotation.concatenate([keyframe.orientation for keyframe in keyframes])
    key_times = [keyframe.time for keyframe in keyframes]
    curve = fit_curve(method, key_times, frame.from_opengl(orientations), convention)

    segments = max(len(keyframes) - 1, 1)
    steps_per_segment = max(_DRAWING_STEPS // segments, _MIN_STEPS_PER_SEGMENT)
    fractional_indices = np.linspace(0, segments, segments * steps_per_segment + 1)
    sample_times = np.interp(fractional_indices, np.arange(len(keyframes)), key_times)
    return KeyframePath(curve, frame, sample_times, convention)


@dataclass(frozen=True)
class PlotSettings:
    """The user's choices for the timeline's plots."""

    quantities: tuple[str, ...] | None = None
    """The names of the quantities to plot. None picks those that suit the scene."""
    hidden_curves: frozenset[tuple[str, int]] = frozenset()
    """The curves that are switched off, each as its name and its body's id."""
    unwrap_angles: bool = True
    """Whether angles run on past ±180° instead of jumping."""
    fit_outliers: bool = False
    """Whether the vertical range takes in every value, outliers too."""
    zoom_range: TimeRange | None = None
    """The time range that the user has zoomed in on. None shows the whole timeline."""


class VideoRequest(NamedTuple):
    """A video that the user has asked for."""

    path: Path
    with_plots: bool


@dataclass
class Timeline:
    """The playback state and the keyframes. Open logs, if there are any, play instead of those."""

    keyframes: Keyframes = ()
    """In order of time."""
    saved: tuple[Keyframes, str] = (), ""
    """The keyframes and the method, as they were last saved or opened."""
    method: str = "slerp"
    """The name of the method that interpolates the keyframes."""
    live_status_text: str | None = None
    """The status line of the live stream that is being followed, or None if there is none."""
    time: float = 0.0
    """The position of the playhead."""
    playing: bool = False
    speed: float = 1.0
    """The playback rate, where 1 is real time."""
    loop: bool = False
    show_trails: bool = True
    """Whether moving bodies leave trails."""
    selected_keyframe: Keyframe | None = None
    selection: TimeRange | None = None
    """The time range that is selected to loop, export, record or line up."""
    plots: PlotSettings = field(default_factory=PlotSettings)
    video_request: VideoRequest | None = None
    """A video that the application has yet to start recording."""

    @property
    def has_unsaved_changes(self) -> bool:
        """Whether there are keyframes, and they or their method have changed since being saved."""
        return bool(self.keyframes) and (self.keyframes, self.method) != self.saved
