"""All that was asked of one log: how to read it, which tracks to take, and how to mend them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from viewer.errors import FileError, printable
from viewer.logs.options import LogOptions
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack, LogFile


@dataclass(frozen=True)
class OpenOptions:
    options: LogOptions = field(default_factory=LogOptions)
    tracks: tuple[str, ...] = ()
    mending: Correction = field(default_factory=Correction)
    zero_heading: bool = False
    body: str | None = None
    shared_tracks: bool = False
    """Whether `tracks` were named for several files, so that each need only be in one."""

    def chosen(self, recording: LogFile) -> list[LoadedTrack]:
        """The tracks that were named, or else the main one."""
        names = [
            name for name in self.tracks if not self.shared_tracks or recording.find_tracks(name)
        ]
        return list(dict.fromkeys(map(recording.select_track, names))) or [recording.tracks[0]]


def check_shared_tracks(wishes: OpenOptions, recordings: Sequence[LogFile]) -> None:
    """A name that fits no file's track is a slip, and must not pass for the main one."""
    for name in wishes.tracks:
        if not any(recording.find_tracks(name) for recording in recordings):
            raise FileError(
                f"none of the logs has a track '{printable(name)}'. `trackball info` lists them."
            )
