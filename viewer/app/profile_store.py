"""The import settings that the window remembers, in a folder beside the settings file.

Each profile has a file of its own, so two windows cannot lose each other's, and a damaged file
costs only that one profile.
"""

import json
import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from viewer.errors import FileError
from viewer.files.atomic import atomic_path
from viewer.logs import LogOptions, profile

MAX_PROFILES = 100
_MAX_FILE_BYTES = 1 << 20


@dataclass(frozen=True)
class RememberedProfile:
    """Import settings that the user confirmed, and what they were confirmed for."""

    header: tuple[str, ...]
    """The table's columns: their names, or else their numbers. Empty if it is not a table."""
    path: str
    """The absolute path of the file."""
    options: LogOptions
    accepted_doubts: frozenset[str] = frozenset()
    """The `doubt_key` of each doubt to which the user answered that the reading is right."""
    detected: LogOptions = field(default_factory=LogOptions)
    """The units, the clock and the frame that this file suggested, whatever the user chose."""

    def overridden_by(self, flags: LogOptions) -> LogOptions:
        """Return the settings with flags on top. --frame replaces a frame that was detected."""
        options = self.options
        if flags.default_frame and options.frame == self.detected.frame:
            options = replace(options, frame=None)
        return options.overridden_by(flags)

    @property
    def has_names(self) -> bool:
        """Whether the columns have names, by which another such file can be recognised."""
        return not all(name.isdigit() for name in self.header)

    @property
    def key(self) -> tuple[str, ...] | str:
        """What it is remembered by. A profile replaces any other with the same key."""
        return self.header if self.has_names else self.path


class ProfileStore:
    """The profiles that were used most recently: one for each header, or else for each path."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self) -> list[RememberedProfile]:
        """Return every profile that can be read, the most recently used first."""
        return [found for file in self._files()[:MAX_PROFILES] if (found := _read(file))]

    def save(self, remembered: RememberedProfile) -> None:
        """Store a profile, and drop the oldest if there are too many. Raises FileError."""
        contents = {
            "header": remembered.header,
            "path": remembered.path,
            "profile": profile.to_json(remembered.options),
            "detected": profile.to_json(remembered.detected),
            "accepted_doubts": sorted(remembered.accepted_doubts),
        }
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(f"{self._folder}: cannot write: {error.strerror}") from error
        saved = self._file_for(remembered)
        with atomic_path(saved) as temporary:
            temporary.write_text(json.dumps(contents, indent=1), encoding="utf-8")
        others = [file for file in self._files() if file != saved]
        for file in others[MAX_PROFILES - 1 :]:
            with suppress(OSError):
                file.unlink()

    def mark_used(self, remembered: RememberedProfile) -> None:
        """Make a profile the last to be dropped."""
        with suppress(OSError):
            os.utime(self._file_for(remembered))

    def forget(self, remembered: RememberedProfile) -> None:
        """Delete a profile. Raises FileError if it cannot be deleted."""
        file = self._file_for(remembered)
        try:
            file.unlink(missing_ok=True)
        except OSError as error:
            raise FileError(f"{file}: cannot delete: {error.strerror}") from error

    def _file_for(self, remembered: RememberedProfile) -> Path:
        digest = sha256(json.dumps(remembered.key).encode()).hexdigest()
        return self._folder / f"{digest[:16]}.json"

    def _files(self) -> list[Path]:
        """Return the profiles' files, the newest first, without any that is still being written."""
        times = {}
        with suppress(OSError):
            for file in self._folder.glob("[!.]*.json"):
                with suppress(OSError):  # Another window may have just deleted it.
                    times[file] = file.stat().st_mtime_ns
        return sorted(times, key=times.__getitem__, reverse=True)


def _read(file: Path) -> RememberedProfile | None:
    """Return the profile in a file, or None if it is damaged or is of a later version."""
    try:
        if not file.is_file() or file.stat().st_size > _MAX_FILE_BYTES:
            return None
        stored = json.loads(file.read_bytes())
        return RememberedProfile(
            tuple(map(str, stored["header"])),
            str(stored["path"]),
            profile.from_json(stored["profile"]),
            frozenset(map(str, stored["accepted_doubts"])),
            profile.from_json(stored["detected"]),
        )
    except (OSError, ValueError, LookupError, TypeError, RecursionError, OverflowError):
        return None
