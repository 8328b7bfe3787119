"""Input, free of any window toolkit. Positions are framebuffer pixels from the top left."""

from pathlib import Path
from typing import NamedTuple


class Move(NamedTuple):
    x: float
    y: float


class Button(NamedTuple):
    name: str
    """ "Left", "Right" or "Middle"."""
    down: bool
    shift: bool = False


class Scroll(NamedTuple):
    notches: float
    """Positive away from the user; a touchpad sends fractions."""


class Key(NamedTuple):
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


class Text(NamedTuple):
    character: str


class Drop(NamedTuple):
    paths: tuple[Path, ...]


class FocusLost:
    """No release will come for whatever is held."""


Event = Move | Button | Scroll | Key | Text | Drop | FocusLost
