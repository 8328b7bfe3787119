"""Input events, free of any window toolkit. Positions are framebuffer pixels from the top left."""

from pathlib import Path
from typing import NamedTuple


class MoveEvent(NamedTuple):
    """The cursor has moved to this position."""

    x: float
    y: float


class ButtonEvent(NamedTuple):
    """A mouse button was pressed or released."""

    name: str
    """One of "Left", "Right" and "Middle"."""
    down: bool
    shift: bool = False


class ScrollEvent(NamedTuple):
    """The mouse wheel was turned."""

    notches: float
    """Positive away from the user; a touchpad sends fractions."""


class KeyEvent(NamedTuple):
    """A key was pressed, repeated or released."""

    name: str
    """As the bindings table writes it: "M", "Left", "F12"."""
    down: bool = True
    ctrl: bool = False
    """Cmd on macOS."""
    shift: bool = False
    repeat: bool = False
    """Whether this is an automatic repeat of a key that is held down."""

    @property
    def chord(self) -> str:
        """The key with its modifiers, as the bindings table writes it: "Ctrl+Shift+Z"."""
        chord = self.name
        if self.shift:
            chord = f"Shift+{chord}"
        if self.ctrl:
            chord = f"Ctrl+{chord}"
        return chord


class TextEvent(NamedTuple):
    """A character was typed."""

    character: str


class DropEvent(NamedTuple):
    """Files were dropped on the window."""

    paths: tuple[Path, ...]


class FocusLostEvent:
    """The window lost the focus, so no release will come for a key or button that is held."""


Event = MoveEvent | ButtonEvent | ScrollEvent | KeyEvent | TextEvent | DropEvent | FocusLostEvent
