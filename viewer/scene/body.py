"""A body: a name, a model, a colour, and the one thing that moves it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.palette import Color
from viewer.tracks.correction import Correction
from viewer.tracks.playback import PlaybackTrack

BUILT_IN = ("airplane", "quadcopter", "camera", "phone", "axes")

_NOSE_UP = Rotation.from_axis_angle([1, 0, 0], 90, degrees=True)


class Keyed(NamedTuple):
    """The keyframes, by one of the methods of interpolation."""

    method: str


@dataclass(frozen=True, eq=False)
class Held:
    """One attitude or a cloud of them, in the opengl frame. A lead starts there, and is free."""

    attitudes: Rotation

    @property
    def is_cloud(self) -> bool:
        return not self.attitudes.single

    @cached_property
    def pose(self) -> Rotation:
        return self.attitudes.mean() if self.is_cloud else self.attitudes


Mover = Keyed | PlaybackTrack | Held | None
"""None is the hand, which shares its body with the keyframes' own method."""


class BodySettings(NamedTuple):
    """What a user can change in a body. It holds no model or log, so undo keeps none alive."""

    label: str
    model: str
    color: Color
    shown: bool
    mending: Correction | None


@dataclass(frozen=True, eq=False)
class Body:
    label: str = ""
    model: str = BUILT_IN[0]
    """A key of `Scene.models`."""
    color: Color = palette.BODIES[0]
    """Of its trail and its curves, and of the whole of it while it is a ghost."""
    mover: Mover = None
    shown: bool = True
    key: int = field(default_factory=count().__next__)
    """Stays the same through every change to it."""

    @property
    def reel(self) -> PlaybackTrack | None:
        return self.mover if isinstance(self.mover, PlaybackTrack) else None

    @property
    def stance(self) -> Rotation | None:
        """From the model to the logged body: a tailsitter that is level stands on its tail."""
        winged = self.model == BUILT_IN[0] or self.model not in BUILT_IN
        return _NOSE_UP if winged and self.reel and self.reel.log.tailsitter else None

    @property
    def trim(self) -> BodySettings:
        mending = self.reel.mending if self.reel else None
        return BodySettings(self.label, self.model, self.color, self.shown, mending)

    def trimmed(self, trim: BodySettings) -> "Body":
        label, model, color, shown, mending = trim
        body = replace(self, label=label, model=model, color=color, shown=shown)
        return body.mended(mending) if mending and mending != self.trim.mending else body

    def mended(self, mending: Correction) -> "Body":
        assert self.reel
        return replace(self, mover=replace(self.reel, mending=mending))
