"""Jobs that need the window, the disk or a port.

An action cannot do these itself, so it appends one to `State.requests` for the application.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from viewer.logs import LogOptions
from viewer.tracks.track import Track


class Open(NamedTuple):
    """Open these model or log files."""

    paths: tuple[Path, ...]


class AskHowToRead(NamedTuple):
    """Show the dialog in which the user overrides how a log is read."""

    path: Path | None
    """None for the live stream."""
    header: tuple[str, ...]
    """The names of the log's columns."""


class Reread(NamedTuple):
    """Read a log again with other options."""

    path: Path | None
    """None for the live stream."""
    options: LogOptions


class CloseLog(NamedTuple):
    """Close every track of a log."""

    path: Path | None
    """None for the live stream."""


class Export(NamedTuple):
    """Write a track to a file."""

    path: Path
    track: Track


class SaveKeys(NamedTuple):
    """Write the timeline's keyframes to a file."""

    path: Path
    then: Callable[[], None]
    """Called only if they were saved."""


class Connect(NamedTuple):
    """Follow a live stream from a serial port."""

    port: str | None
    """None takes the only port there is, or else asks the user."""


class Nudge:
    """Send a character to the serial port, for a board that waits for one before it starts."""


class Record(NamedTuple):
    """Start or stop recording the live stream."""

    on: bool


class SaveRecording(NamedTuple):
    """Write the recorded part of the live stream to a file."""

    path: Path | None
    """None asks the user for a path."""


class DiscardRecording:
    """Throw away the recorded part of the live stream."""


class MatchSensor(NamedTuple):
    """Start or cancel finding a live sensor's conventions, from poses that the user holds it in."""

    start: bool
    """False cancels."""


class TakePose:
    """Take the sensor's latest reading as the pose that sensor matching is asking for."""


ToStream = Nudge | Record | SaveRecording | DiscardRecording | MatchSensor | TakePose
"""The requests that only an open live stream can carry out."""


class Copy(NamedTuple):
    """Put text on the clipboard."""

    text: str


class TurnPage(NamedTuple):
    """Go to another step of the open lesson."""

    pages: int
    """The number of steps forward; negative goes back."""


class Paste:
    """Read the clipboard, and enter its text as a rotation."""


class Screenshot:
    """Save a picture of the window."""


class Quit:
    """Close the window."""
