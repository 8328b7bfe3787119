"""What to open and how: the options that the command line and the Python interface share."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.app import settings
from viewer.app.any_file import is_model
from viewer.errors import UsageError, unknown_name
from viewer.logs.open_options import OpenOptions
from viewer.models.built_in import built_in
from viewer.rotation.frames import OPENGL, Frame
from viewer.scene.attitude import MODES, Attitude
from viewer.scene.body import BUILT_IN, Body
from viewer.scene.camera import VIEWS, Camera
from viewer.scene.model import Model
from viewer.scene.palette import THEMES
from viewer.scene.placed_model import PlacedModel, checked_axes
from viewer.scene.preferences import STYLES, DragSettings, Preferences
from viewer.scene.scene import KINDS, Scene
from viewer.scene.screen import Screen
from viewer.scene.state import State
from viewer.tracks.track import Track

if TYPE_CHECKING:
    from viewer.notation.text import Parsed

IN_MEMORY = "model"
_SIDES = range(1, 16385)


@dataclass(frozen=True)
class Setup:
    """Checked when made, so that wrong usage is reported before any window opens."""

    files: tuple[Path, ...] = ()
    model: Model | None = None
    track: Track | None = None
    orientation: "Parsed | None" = None
    frame: Frame | None = None
    """None leaves it to a log, or else is opengl."""
    mode: str = "quaternion"
    remembers: bool = False
    """Whether the user's saved settings serve for those of the next four that are None."""
    trackball: str | None = None
    gain: float | None = None
    theme: str | None = None
    size: tuple[int, int] | None = None
    view: str = "iso"
    ui: bool = True
    up: str | None = None
    forward: str | None = None
    edges: bool = False
    orthographic: bool = False
    watch: bool = False
    wishes: tuple[OpenOptions, ...] = (OpenOptions(),)
    """For each log among the files, or else one for them all, and for a stream or `track`."""
    scene: str | None = None
    """None follows a log that has positions, in a window."""
    stdin: bool = False
    serial: tuple[str | None, int | None] | None = None
    """A port and its baud rate, each of them None if it is to be found."""
    then: Callable[[State, "Setup"], None] | None = None
    """Called once, when all the files are in the scene."""
    lesson: str | None = None

    def __post_init__(self) -> None:
        for kind, name, known in (
            ("mode", self.mode, MODES),
            ("trackball", self.trackball, STYLES),
            ("theme", self.theme, THEMES),
            ("view", self.view, VIEWS),
            ("scene", self.scene, KINDS),
            *(("body", each.body, BUILT_IN) for each in self.wishes),
        ):
            if name not in known and (name is not None or kind in ("mode", "view")):
                raise unknown_name(kind, str(name), list(known))
        if self.gain is not None and not (math.isfinite(self.gain) and 0 < self.gain <= 100):
            raise UsageError(f"the gain must be above 0 and at most 100, not {self.gain:g}")
        if self.size is not None:
            if len(self.size) != 2 or not all(side in _SIDES for side in self.size):
                most = _SIDES[-1]
                raise UsageError(f"the size must be a width and a height of 1 to {most} pixels")
            object.__setattr__(self, "size", tuple(map(int, self.size)))
        checked_axes(self.up, self.forward)
        if len(self.models) > 1 and len(self.models) != len(self.logs):
            raise UsageError("give one model for all the logs, or one for each of them in turn")

    @property
    def models(self) -> list[Path]:
        return [path for path in self.files if is_model(path)]

    @property
    def logs(self) -> list[Path]:
        return [path for path in self.files if not is_model(path)]


def initial_state(setup: Setup) -> State:
    """Before any file has been read."""
    frame = setup.frame or OPENGL
    attitude = Attitude(mode=setup.mode).written_in(frame, frame.ypr)
    if setup.orientation:
        from viewer.control.actions.clipboard import attitude_from

        attitude = attitude_from(setup.orientation, attitude)
    camera = Camera(VIEWS[setup.view], perspective=not setup.orthographic)
    if setup.model:
        name, subject = IN_MEMORY, PlacedModel.of(setup.model).aligned(setup.up, setup.forward)
    else:
        name = setup.wishes[0].body or BUILT_IN[0]
        subject = built_in(name)
    scene = Scene(
        {name: subject},
        (Body(model=name),),
        attitude=attitude,
        home=attitude,
        camera=camera,
        home_camera=camera,
        edges=setup.edges,
    )
    preferences = settings.load() if setup.remembers else Preferences()
    usual = preferences.grip
    preferences.grip = DragSettings(setup.trackball or usual.style, setup.gain or usual.gain)
    preferences.theme = setup.theme or preferences.theme
    preferences.window_size = setup.size or preferences.window_size
    screen = Screen(preferences.window_size, text_size=preferences.text_size)
    return State(scene, preferences, screen=screen, ui=setup.ui)
