"""Input, free of any window toolkit. Positions are framebuffer pixels from the top left."""

from pathlib import Path
from typing import NamedTuple


class MoveEvent(NamedTuple):
    x: float
    y: float


class ButtonEvent(NamedTuple):
    name: str
    """ "Left", "Right" or "Middle"."""
    down: bool
    shift: bool = False


class ScrollEvent(NamedTuple):
    notches: float
    """Positive away from the user; a touchpad sends fractions."""


class KeyEvent(NamedTuple):
    name: str
    """As the bindings table writes it: "M", "Left", "F12"."""
    down: bool = True
    ctrl: bool = False
    """Cmd on macOS."""
    shift: bool = False
    repeat: bool = False

    @property
    def chord(self) -> str:
        return "Ctrl+" * self.ctrl + "Shift+" * self.shift + self.name


class TextEvent(NamedTuple):
    character: str


class DropEvent(NamedTuple):
    paths: tuple[Path, ...]


class FocusLostEvent:
    """No release will come for whatever is held."""


Event = MoveEvent | ButtonEvent | ScrollEvent | KeyEvent | TextEvent | DropEvent | FocusLostEvent
