"""Notices when a file, or one that it depends on, has been saved."""

from pathlib import Path

_Stamp = tuple[int, int] | None


class FileWatcher:
    def __init__(self) -> None:
        self._read: dict[Path, dict[Path, _Stamp]] = {}
        self._last_seen: dict[Path, dict[Path, _Stamp]] = {}

    def watch(self, path: Path) -> None:
        """Call just before reading it, so that a save during the reading is not missed."""
        self._read[path] = {each: _stamp(each) for each in (path, *self._read.get(path, ()))}

    def add_sources(self, path: Path, sources: list[Path]) -> None:
        self._read[path] = {each: _stamp(each) for each in sources} | self._read[path]

    def changed(self) -> list[Path]:
        """The files that differ from what was read, and have held still since the last look."""
        seen = {path: {each: _stamp(each) for each in files} for path, files in self._read.items()}
        settled = [
            path
            for path, now in seen.items()
            if now[path] and now != self._read[path] and now == self._last_seen.get(path)
        ]
        self._last_seen = seen
        self._read.update({path: seen[path] for path in settled})
        return settled


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
