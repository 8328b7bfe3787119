"""The timeline's clock, its keyframes, and what it plots."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array
from viewer.rotation.euler import Convention
from viewer.rotation.frames import Frame
from viewer.rotation.interpolation import Curve, fit
from viewer.rotation.rotation import Rotation
from viewer.tracks.plot_data import PlotData


@dataclass(frozen=True)
class Keyframe:
    time: float
    orientation: Rotation


Keys = tuple[Keyframe, ...]
Stretch = tuple[float, float]
"""A start and an end on the timeline's clock."""


@dataclass(frozen=True, eq=False)
class KeyedPath:
    """One way of passing through the keys. It takes and gives opengl attitudes."""

    curve: Curve
    frame: Frame
    times: Array
    """Enough moments to draw it by, the keys' own among them."""
    convention: Convention

    @cached_property
    def profile(self) -> PlotData:
        return PlotData(self.times, self.curve.at(self.times), self.convention)

    def at(self, time: ArrayLike) -> Rotation:
        return self.frame.to_opengl(self.curve.at(time))

    def matrix_at(self, time: ArrayLike) -> Array:
        return self.frame.world_axes.T @ self.curve.matrix_at(time) @ self.frame.body_axes


@lru_cache(maxsize=16)
def path_through(keys: Keys, method: str, frame: Frame, convention: Convention) -> KeyedPath:
    written = frame.from_opengl(Rotation.concatenate([key.orientation for key in keys]))
    times, pieces = [key.time for key in keys], max(len(keys) - 1, 1)
    steps = np.linspace(0, pieces, pieces * max(480 // pieces, 4) + 1)
    moments = np.interp(steps, np.arange(len(keys)), times)
    return KeyedPath(fit(method, times, written, convention), frame, moments, convention)


@dataclass(frozen=True)
class PlotSettings:
    """What the user has asked to see of the motion."""

    chosen: tuple[str, ...] | None = None
    """Quantities by name. None leaves them to suit the scene."""
    hidden: frozenset[tuple[str, int]] = frozenset()
    """Curves, each by its name and its body's key."""
    unwrapped: bool = True
    outliers: bool = False
    """Whether the range takes in every value."""
    zoomed: Stretch | None = None


class VideoRequest(NamedTuple):
    """A video that has been asked for."""

    path: Path
    with_plots: bool


@dataclass
class Timeline:
    """Logs, where there are any, take the place of the keys."""

    keys: Keys = ()
    """In order of time."""
    saved: tuple[Keys, str] = (), ""
    """The keys and the method, as they were last saved or opened."""
    method: str = "slerp"
    live: str | None = None
    """While a live stream is followed, how that is doing."""
    time: float = 0.0
    playing: bool = False
    speed: float = 1.0
    loop: bool = False
    trails: bool = True
    selected: Keyframe | None = None
    selection: Stretch | None = None
    """A stretch to loop, export, record or line up."""
    plots: PlotSettings = field(default_factory=PlotSettings)
    film: VideoRequest | None = None
    """Until the application has begun to record it."""

    @property
    def unsaved(self) -> bool:
        return bool(self.keys) and (self.keys, self.method) != self.saved
