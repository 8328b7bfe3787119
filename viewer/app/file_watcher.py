"""Detects when a file, or one that it depends on, has been saved."""

from collections.abc import Iterable
from pathlib import Path

_Stamps = dict[Path, tuple[int, int] | None]
"""Each file's modification time in nanoseconds and its size in bytes, or None if it is missing."""


class FileWatcher:
    """Polls files for --watch, together with their dependencies, such as a model's textures."""

    def __init__(self) -> None:
        self._when_read: dict[Path, _Stamps] = {}
        self._at_last_poll: dict[Path, _Stamps] = {}

    def watch(self, path: Path) -> None:
        """Record the present state of a file and of its known dependencies.

        Call this just before reading it, so that a save during the read is not missed.
        """
        self._when_read[path] = _stamp_files([path, *self._when_read.get(path, ())])

    def watch_dependencies(self, path: Path, dependencies: list[Path]) -> None:
        """Count a change to any of these files as a change to the watched file `path`."""
        self._when_read[path] = _stamp_files(dependencies) | self._when_read[path]

    def poll_changes(self) -> list[Path]:
        """Return the files that have changed since they were read, reporting each change once.

        A file must exist and be the same at two polls in a row, or it may be only half saved.
        """
        current = {path: _stamp_files(files) for path, files in self._when_read.items()}
        changed = []
        for path, stamps in current.items():
            exists = stamps[path] is not None
            is_stable = stamps == self._at_last_poll.get(path)
            if exists and is_stable and stamps != self._when_read[path]:
                changed.append(path)
                self._when_read[path] = stamps
        self._at_last_poll = current
        return changed


def _stamp_files(paths: Iterable[Path]) -> _Stamps:
    """Return the modification time and size that each file has now."""
    stamps: _Stamps = {}
    for path in paths:
        try:
            status = path.stat()
        except OSError:
            stamps[path] = None
        else:
            stamps[path] = (status.st_mtime_ns, status.st_size)
    return stamps
