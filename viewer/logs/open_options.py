"""All that was asked of one log: how to read it, which tracks to take, and how to correct them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from viewer.errors import FileError, printable
from viewer.logs.options import LogOptions
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack, LogFile


@dataclass(frozen=True)
class OpenOptions:
    """The flags that apply to one log."""

    options: LogOptions = field(default_factory=LogOptions)
    tracks: tuple[str, ...] = ()
    """The names, or parts of names, given with `--track`."""
    correction: Correction = field(default_factory=Correction)
    zero_heading: bool = False
    body: str | None = None
    shared_tracks: bool = False
    """Whether `tracks` were named for several files, so that each need only be in one."""
    strict: bool = False
    """Whether a track with any doubt is an error."""

    def select_tracks(self, log_file: LogFile) -> list[LoadedTrack]:
        """Return the tracks that were named, or else the primary one.

        Raises FileError if one is not there or, with `strict`, is in doubt.
        """
        names = list(self.tracks)
        if self.shared_tracks:
            names = [name for name in names if log_file.find_tracks(name)]
        tracks = list(dict.fromkeys(map(log_file.select_track, names))) or [log_file.tracks[0]]
        self.check_doubts(tracks)
        return tracks

    def check_doubts(self, tracks: Sequence[LoadedTrack]) -> None:
        """With `strict`, raise FileError if any of the tracks is in doubt."""
        if self.strict:
            for loaded in tracks:
                loaded.require_no_doubts()


def check_shared_tracks(open_options: OpenOptions, log_files: Sequence[LogFile]) -> None:
    """Raise FileError for a track name that fits none of the files, as it must be a mistake."""
    for name in open_options.tracks:
        if not any(log_file.find_tracks(name) for log_file in log_files):
            raise FileError(
                f"none of the logs has a track '{printable(name)}'. `trackball info` lists them."
            )
