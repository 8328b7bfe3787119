"""Jobs that an action cannot do itself, and leaves in `State.requests` for the application."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from viewer.logs import LogOptions
from viewer.tracks.track import Track


class Open(NamedTuple):
    paths: tuple[Path, ...]


class AskHowToRead(NamedTuple):
    path: Path | None
    header: tuple[str, ...]


class Reread(NamedTuple):
    """Read a log, or with no path the live stream, in another way."""

    path: Path | None
    options: LogOptions


class CloseLog(NamedTuple):
    """Every track of a file, or with no path the live stream."""

    path: Path | None


class Export(NamedTuple):
    path: Path
    track: Track


class SaveKeys(NamedTuple):
    path: Path
    then: Callable[[], None]
    """Runs only if they were saved."""


class Connect(NamedTuple):
    port: str | None
    """None takes the only one, or asks."""


class Nudge:
    """Send the port a character."""


class Record(NamedTuple):
    on: bool


class SaveRecording(NamedTuple):
    path: Path | None
    """None asks for one."""


class DiscardRecording:
    pass


class MatchSensor(NamedTuple):
    start: bool
    """False cancels."""


class TakePose:
    pass


ToStream = Nudge | Record | SaveRecording | DiscardRecording | MatchSensor | TakePose


class Copy(NamedTuple):
    text: str


class TurnPage(NamedTuple):
    """To another step of the lesson."""

    pages: int


class Paste:
    pass


class Screenshot:
    pass


class Quit:
    pass
